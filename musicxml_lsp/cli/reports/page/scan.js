// The printed system of a finding, with its measure framed. This is joined with report.js into one script.

// By score and picture, the printed measure that a person has chosen for each measure. It outlasts a reload.
const corrections = history.state ?? {};
const scanFigures = new WeakMap();

function scanOf({ score, at, place }) {
  const view = score.scan?.views?.[at];
  if (!view) return null;
  const picture = score.scan.pictures[view.picture];
  if (!picture) return element("p", "related", view.doubt);
  const { address, width, height, measures } = picture;
  const image = Object.assign(new Image(width, height), { src: address, alt: `The scan of ${place}`, loading: "lazy" });
  const [frame, own, caption] = [element("div", "frame"), element("div", "own"), element("p", "related")];
  const sheet = element("div", measures.length ? "sheet system" : "sheet", image, own, frame);
  const key = `${score.path} ${view.caption}`;
  const show = () => {
    const chosen = corrections[key] ?? {};
    const latest = Math.max(...Object.keys(chosen).filter((measure) => measure <= view.measure));
    const isCorrected = latest in chosen;
    const box = isCorrected ? measures[chosen[latest] + view.measure - latest] : view.frame;
    cover(frame, box, view.frame ?? box);
    cover(own, box, view.own);
    const doubt = isCorrected ? "The measure comes after this system." : view.doubt;
    const offer = measures.length ? "Click a measure to correct the place." : "";
    caption.textContent = [`${view.caption}.`, !box && doubt, offer].filter(Boolean).join(" ");
  };
  sheet.onclick = ({ clientX }) => {
    if (!measures.length) return;
    const bounds = image.getBoundingClientRect();
    const passed = measures.slice(0, -1).filter(([, , right]) => right < (clientX - bounds.left) / bounds.width);
    corrections[key] = { ...corrections[key], [view.measure]: passed.length };
    history.replaceState(corrections, "");
    for (const each of document.querySelectorAll(".scan")) scanFigures.get(each)();
  };
  const figure = element("div", "scan", sheet, caption);
  scanFigures.set(figure, show);
  show();
  return figure;
}

// Lays a mark over the picture, as wide as one box and as high as another.
function cover(mark, across, down) {
  mark.hidden = !across || !down;
  if (mark.hidden) return;
  mark.style.inset = [down[1], 1 - across[2], 1 - down[3], across[0]].map((share) => `${100 * share}%`).join(" ");
}

