/** The server's engravings in a page. */

/** As XML, not HTML. The server sends shapes and text only, and the policy would run nothing else. */
export function parsePicture(svg: string): HTMLElement {
  return new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
}

/** A slur or a line that goes on in the next system has its id there too. */
export function withIds(within: ParentNode, ids: string[]): Element[] {
  const selector = ids.map((id) => `[id="${CSS.escape(id)}"]`).join();
  return selector ? [...within.querySelectorAll(selector)] : [];
}

/** Gives a class to these notes and signs, and takes it from all others. */
export function markOnly(name: string, within: ParentNode | null, ids: string[]): Element[] {
  for (const element of document.querySelectorAll(`.${name}`)) element.classList.remove(name);
  const marked = within ? withIds(within, ids) : [];
  for (const element of marked) element.classList.add(name);
  return marked;
}
