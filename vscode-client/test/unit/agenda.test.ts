import assert from "node:assert/strict";
import { test } from "node:test";
import { Agenda, type Listed } from "../../src/review/agenda";
import { Ranking } from "../../src/review/ranking";

function listed(confidences: Record<string, number | null>) {
  return Object.entries(confidences).map(([key, confidence]) => ({ key, confidence }));
}

const order = (agenda: Agenda) => agenda.left().map(({ uri, key }) => uri + key);

test("the most confident come first across scores, and equal ones in the order of the scores", () => {
  const agenda = new Agenda(["a", "b"]);
  agenda.update("b", listed({ x: 0.5, y: 1, z: null }));
  agenda.update("a", listed({ x: 0, y: 0.5 }));
  assert.deepEqual(order(agenda), ["by", "ay", "bx", "ax", "bz"]);
});

test("a score that is listed again keeps its confidences and its skips, and loses what has gone", () => {
  const agenda = new Agenda(["a"]);
  assert.equal(agenda.update("a", listed({ w: 0.1, x: 0.2, y: 0.9, z: null })), false);
  agenda.skip({ uri: "a", key: "y" });
  assert.equal(agenda.update("a", listed({ x: null, y: null, z: 0.3 })), true);
  assert.deepEqual([order(agenda), agenda.counts()], [["az", "ax"], { left: 2, skipped: 1 }]);
  agenda.unskip();
  assert.deepEqual(order(agenda), ["ay", "az", "ax"]);
});

test("a score is asked about until all its topics are ranked", async () => {
  const agenda = new Agenda(["a"]);
  const topics = (_: string, ranked: string[]) =>
    Promise.resolve(listed(ranked.includes("x") ? { x: null, y: 0.9 } : { x: 0.5, y: null }));
  await new Promise<void>((resolve) => {
    const ranking = new Ranking(agenda, { topics }, () => {
      if (!ranking.pending) resolve();
    });
    ranking.add(["a"]);
  });
  assert.deepEqual(order(agenda), ["ay", "ax"]);
});

test("an answer that comes after a later one is dropped", async () => {
  const [agenda, answers] = [new Agenda(["a"]), [] as ((topics: Listed[]) => void)[]];
  const topics = () => new Promise<Listed[]>((resolve) => answers.push(resolve));
  const ranking = new Ranking(agenda, { topics }, () => undefined);
  const both = Promise.all([ranking.list("a"), ranking.list("a")]);
  answers[1]?.(listed({ new: 1 }));
  answers[0]?.(listed({ old: 1 }));
  await both;
  assert.deepEqual(order(agenda), ["anew"]);
});
