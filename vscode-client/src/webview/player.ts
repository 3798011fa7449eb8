/** Plays with Web Audio. It makes its own sounds, and so loads nothing. */

import type { Sound, Tone } from "./sound";

const LEAD_IN = 0.12;
// What follows is asked for this long before it is due.
const LOOK_AHEAD = 2;
const TICK_MS = 25;
const HARMONICS = [0, 1, 0.4, 0.2, 0.1];
const [ATTACK, DECAY, RELEASE] = [0.006, 0.9, 0.025];
// A repeated note is heard as two.
const GAP = 0.03;
const CLICK = { length: 0.03, strong: 3600, weak: 2800 };
const UNPITCHED = { key: 45, length: 0.08 };

interface Run {
  output: GainNode;
  /** Those that have not ended, each with its time on the audio clock. */
  marks: { note: string; start: number; end: number }[];
  end: number;
}

export class Player {
  private context: AudioContext | undefined;
  private run: Run | undefined;

  /** `onSounding` gets the ids of the notes that sound whenever they change, and null at the end. */
  constructor(private readonly onSounding: (notes: string[] | null) => void) {}

  get playing(): boolean {
    return this.run !== undefined;
  }

  /** Plays what `next` gives, piece after piece, until that is nothing. */
  async play(next: () => Promise<Sound | null> | Sound | null, speed = 1): Promise<void> {
    this.stop();
    const context = (this.context ??= new AudioContext());
    const run: Run = { output: context.createGain(), marks: [], end: 0 };
    this.run = run;
    run.output.connect(context.createDynamicsCompressor()).connect(context.destination);
    await context.resume();
    const ticks = setInterval(this.marker(run, context), TICK_MS);
    const until = async (time: number) => {
      while (this.run === run && context.currentTime < time) {
        await new Promise((resolve) => setTimeout(resolve, TICK_MS));
      }
    };
    for (let sound; this.run === run && (sound = await next());) {
      const early = Math.min(0, ...sound.tones.map((tone) => tone.at)) / speed;
      const start = Math.max(run.end, context.currentTime + LEAD_IN - early);
      if (this.run === run) schedule(run, sound, start, speed);
      await until(run.end - LOOK_AHEAD);
    }
    await until(run.end + LEAD_IN);
    clearInterval(ticks);
    if (this.run === run) this.stop();
  }

  stop(): void {
    const { run } = this;
    if (!run) return;
    this.run = undefined;
    run.output.gain.setTargetAtTime(0, run.output.context.currentTime, RELEASE / 3);
    this.onSounding(null);
  }

  private marker(run: Run, context: AudioContext): () => void {
    let shown: string | undefined;
    return () => {
      const now = context.currentTime;
      run.marks = run.marks.filter(({ end }) => end > now);
      const notes = run.marks.filter(({ start }) => start <= now).map(({ note }) => note);
      if (this.run === run && shown !== notes.join()) this.onSounding(notes);
      shown = notes.join();
    };
  }
}

function schedule(run: Run, sound: Sound, start: number, speed: number): void {
  const { context } = run.output;
  const wave = context.createPeriodicWave(
    HARMONICS.map(() => 0),
    HARMONICS,
  );
  for (const tone of sound.tones) {
    const at = start + tone.at / speed;
    run.marks.push({ note: tone.note, start: at, end: at + tone.length / speed });
    if (tone.held) strike(run.output, tone, at, tone.held / speed).setPeriodicWave(wave);
  }
  for (const { at, strong } of sound.clicks) {
    const frequency = strong ? CLICK.strong : CLICK.weak;
    ring(run.output, frequency, strong ? 0.3 : 0.16, start + at / speed, CLICK.length / 3);
  }
  run.end = start + sound.length / speed;
}

function strike(output: AudioNode, tone: Tone, at: number, held: number): OscillatorNode {
  const frequency = 440 * 2 ** (((tone.key ?? UNPITCHED.key) - 69) / 12);
  const length = tone.key === null ? UNPITCHED.length : Math.max(held - GAP, held / 2);
  return ring(output, frequency, 0.16 * tone.loudness, at, length);
}

function ring(
  output: AudioNode,
  frequency: number,
  loudness: number,
  at: number,
  length: number,
): OscillatorNode {
  const oscillator = new OscillatorNode(output.context, { frequency });
  const envelope = new GainNode(output.context, { gain: 0 });
  envelope.gain
    .setValueAtTime(0, at)
    .linearRampToValueAtTime(loudness, at + ATTACK)
    .setTargetAtTime(loudness / 4, at + ATTACK, DECAY)
    .setTargetAtTime(0, at + Math.max(length, 2 * ATTACK), RELEASE / 3);
  oscillator.connect(envelope).connect(output);
  oscillator.start(at);
  oscillator.stop(at + length + 3 * RELEASE);
  return oscillator;
}
