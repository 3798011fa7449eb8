/** What is left to review, the most confident first. */

/** A faulty measure or a habit. */
export interface Topic {
  uri: string;
  key: string;
}

export interface Listed {
  key: string;
  /** Null where the server has not worked it out this time. */
  confidence: number | null;
}

export function idOf({ uri, key }: Topic): string {
  return `${uri} ${key}`;
}

export class Agenda {
  private readonly scores = new Map<string, Map<string, number | null>>();
  private readonly skipped = new Map<string, Topic>();
  /** By score, why it cannot be reviewed. */
  readonly refusals = new Map<string, string>();

  constructor(uris: string[]) {
    for (const uri of uris) this.scores.set(uri, new Map());
  }

  covers(uri: string): boolean {
    return this.scores.has(uri);
  }

  has({ uri, key }: Topic): boolean {
    return this.scores.get(uri)?.has(key) ?? false;
  }

  /** Takes a score's topics as they now are, and says whether all have a confidence. */
  update(uri: string, topics: Listed[]): boolean {
    this.refusals.delete(uri);
    const known = this.scores.get(uri);
    const now = topics.map(({ key, confidence }) => [key, confidence ?? known?.get(key) ?? null]);
    this.scores.set(uri, new Map(now as [string, number | null][]));
    return this.ranked(uri).length === topics.length;
  }

  refuse(uri: string, reason: string): void {
    this.update(uri, []);
    this.refusals.set(uri, reason);
  }

  skippedIn(uri: string): string[] {
    return [...this.skipped.values()].filter((each) => each.uri === uri).map(({ key }) => key);
  }

  /** The keys that have a confidence. */
  ranked(uri: string): string[] {
    return [...(this.scores.get(uri) ?? [])].filter(([, it]) => it !== null).map(([key]) => key);
  }

  remove({ uri, key }: Topic): void {
    this.scores.get(uri)?.delete(key);
  }

  skip(topic: Topic): void {
    this.skipped.set(idOf(topic), topic);
  }

  /** Brings back a skipped topic, or all. */
  unskip(topic?: Topic): void {
    if (topic) this.skipped.delete(idOf(topic));
    else this.skipped.clear();
  }

  /** Those that are not skipped. Equally confident ones keep the order of the scores. */
  left(): Topic[] {
    return this.all()
      .filter((topic) => !this.skipped.has(idOf(topic)))
      .sort((a, b) => b.confidence - a.confidence);
  }

  counts(): { left: number; skipped: number } {
    const all = this.all();
    const skipped = all.filter((topic) => this.skipped.has(idOf(topic))).length;
    return { left: all.length - skipped, skipped };
  }

  private all(): (Topic & { confidence: number })[] {
    return [...this.scores].flatMap(([uri, topics]) =>
      [...topics].map(([key, confidence]) => ({ uri, key, confidence: confidence ?? -1 })),
    );
  }
}
