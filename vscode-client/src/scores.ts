import type { TextDocument } from "vscode";

export const ARCHIVE_SCHEME = "mxl";

/** Leaves out `git:` and its like, whose old versions of a score would fill the Problems panel. */
export const DOCUMENT_SELECTOR = [
  { language: "xml", scheme: "file" },
  { language: "xml", scheme: "untitled" },
  { language: "xml", scheme: ARCHIVE_SCHEME },
  { language: "kern", scheme: "file" },
];

const OTHER_FORMAT = /\.(mei|krn)$/i;

type Document = Pick<TextDocument, "languageId" | "getText"> & {
  uri: { scheme: string; path: string };
};

/** Whether a document is worth starting the server for. The server decides what it really is. */
export function mayBeScore(document: Document): boolean {
  return mayBeMusicXml(document) || (isServed(document) && OTHER_FORMAT.test(document.uri.path));
}

/** MEI and `**kern` have no preview, and no measures to go to. */
export function mayBeMusicXml(document: Document): boolean {
  const { scheme, path } = document.uri;
  if (!isServed(document) || OTHER_FORMAT.test(path)) return false;
  return (
    scheme === ARCHIVE_SCHEME ||
    /\.musicxml$/i.test(path) ||
    /score-(part|time)wise/.test(document.getText())
  );
}

function isServed({ languageId, uri }: Document): boolean {
  return DOCUMENT_SELECTOR.some(
    ({ language, scheme }) => language === languageId && scheme === uri.scheme,
  );
}
