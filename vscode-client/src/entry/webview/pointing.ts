/** A rest is a small target, so a click beside a note or a rest counts for it. */

const SLACK = 4;

/** The nearest note or rest of the measure under a click. Outside all measures there is none. */
export function noteNear(within: ParentNode, { clientX, clientY }: MouseEvent): Element | undefined {
  const distance = (element: Element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const across = Math.max(left - clientX, clientX - right, 0);
    // The staff matters more than the beat.
    return Math.hypot(across, 4 * Math.max(top - clientY, clientY - bottom, 0));
  };
  const measures = [...within.querySelectorAll('[id^="measure-"]')];
  const measure = measures.find((each) => distance(each) <= SLACK);
  const notes = [...(measure?.querySelectorAll('[id^="note-"]') ?? [])];
  return notes.sort((a, b) => distance(a) - distance(b))[0];
}
