/** The zoom buttons, and Ctrl with the wheel. */

const LEVELS = [50, 67, 80, 100, 125, 150, 200, 300];
const NORMAL = LEVELS.indexOf(100);
const WHEEL_STEP = 50;

export function watchZoom(factor: number, onZoom: (factor: number) => void): void {
  const reset = document.getElementById("zoom-reset");
  let level = NORMAL;
  let wheeled = 0;
  const set = (wanted: number) => {
    const percent = LEVELS[wanted];
    if (percent === undefined) return;
    level = wanted;
    reset?.replaceChildren(`${percent}%`);
    onZoom(percent / 100);
  };
  for (const [id, step] of Object.entries({ "zoom-in": 1, "zoom-out": -1, "zoom-reset": 0 })) {
    document.getElementById(id)?.addEventListener("click", () => {
      set(step ? level + step : NORMAL);
    });
  }
  const onWheel = (event: WheelEvent) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    // A pinch on a touchpad comes as many small turns.
    wheeled += event.deltaY;
    if (Math.abs(wheeled) < WHEEL_STEP) return;
    set(level - Math.sign(wheeled));
    wheeled = 0;
  };
  window.addEventListener("wheel", onWheel, { passive: false });
  set(LEVELS.findIndex((percent) => percent / 100 === factor));
}
