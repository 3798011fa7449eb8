/** Builds the page from elements and text nodes alone, so that a score's text stays text. */

type Child = Node | string | false | null | undefined;

export function element(tag: string, className: string, ...children: Child[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter((child): child is Node | string => Boolean(child)));
  return made;
}

/** A button that names its key. The focus goes to the page and not to it, so the keys keep their meaning. */
export function button(key: string, label: string, press: () => void): HTMLElement {
  const made = element("button", "", key && element("kbd", "", key), label);
  made.addEventListener("mousedown", (event) => {
    event.preventDefault();
    window.focus();
  });
  made.addEventListener("click", (event) => {
    event.stopPropagation();
    press();
  });
  return made;
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}
