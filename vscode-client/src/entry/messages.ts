/** What the extension tells a webview about note entry. */

export interface EntryView {
  /** The key that this answers. */
  key: string;
  /** What the key did to the score, if anything. */
  title: string;
  /** Why it did not. */
  refusal?: string;
  /** Keys write on at the caret. Otherwise they change the selected note. */
  writing: boolean;
  /** Such as "dotted quarter". */
  value: string;
  /** Among the voices of the caret's staff, from 1. */
  voice: number;
  /** The id of the selected note, and its page in the preview. */
  selected: string | null;
  page: number;
  /** The id of the note or rest at the caret. With none, the caret is after the selected note. */
  ahead: string | null;
}
