/** Music to play, as the server gives it. Times are in seconds from its start. */

export interface Tone {
  /** The id of its note. */
  note: string;
  /** Negative for a grace note before the start. */
  at: number;
  length: number;
  /** With the notes that are tied to it. 0 for one of those, which is not struck. */
  held: number;
  /** As in MIDI. Null for an unpitched note. */
  key: number | null;
  loudness: number;
}

export interface Sound {
  tones: Tone[];
  clicks: { at: number; strong: boolean }[];
  length: number;
}
