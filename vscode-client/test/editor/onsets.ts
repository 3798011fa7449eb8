/** Finds where a frequency starts to sound in a recording. */

const WINDOW_SECONDS = 0.04;
const STEP_SECONDS = 0.002;

/** In seconds. A start is where the frequency rises to a share of the loudest that it ever is. */
export function onsets(samples: number[], rate: number, frequency: number): number[] {
  const [size, step] = [Math.round(WINDOW_SECONDS * rate), Math.round(STEP_SECONDS * rate)];
  const levels: number[] = [];
  for (let start = 0; start + size <= samples.length; start += step) {
    let [real, imaginary] = [0, 0];
    for (let at = 0; at < size; at++) {
      const sample = (samples[start + at] ?? 0) * Math.sin((Math.PI * at) / size) ** 2;
      const angle = (2 * Math.PI * frequency * at) / rate;
      real += sample * Math.cos(angle);
      imaginary += sample * Math.sin(angle);
    }
    levels.push(Math.hypot(real, imaginary));
  }
  const loudest = Math.max(...levels);
  const found: number[] = [];
  let isQuiet = true;
  levels.forEach((level, index) => {
    if (isQuiet && level > loudest / 2) found.push((index * step + size / 2) / rate);
    isQuiet = level < loudest / (isQuiet ? 2 : 10);
  });
  return found;
}
