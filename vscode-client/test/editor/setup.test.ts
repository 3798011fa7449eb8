import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { strToU8, unzipSync, zipSync } from "fflate";
import { inEditor, screenshot } from "./harness";
import { pythonExecutable, userData } from "./harness/paths";
import { until } from "./harness/until";
import { WRONG_DURATION, WRONG_LINE } from "./scores";

/** pip fetches Verovio and the other libraries. */
const INSTALL = { timeout: 15 * 60_000 };

function findIn(folder: string, name: RegExp): string {
  const found = readdirSync(folder).find((each) => name.test(each));
  return path.join(folder, found ?? assert.fail(`${folder} has no ${name.source}.`));
}

test("with no server, the offer leads to a squiggle, and an update reaches the server", async (t) => {
  const files = { "pom.xml": "<project/>\n" };
  await inEditor(t, { files, serverOnPath: false }, async (editor) => {
    const notice = (text: string) => editor.notifications().filter({ hasText: text });
    const choose = async (text: string, name: string) => {
      // VS Code shows no more than three notifications within 800 ms.
      await sleep(1000);
      await notice(text).getByRole("button", { name }).click();
    };
    // Once its channel shows, the extension is active and has seen pom.xml.
    await editor.showOutput();
    assert.equal(await editor.notifications().count(), 0);

    // A score in the workspace would have started the server by itself.
    writeFileSync(path.join(editor.folder, "tune.xml"), WRONG_DURATION);
    await editor.open("tune.xml");
    await notice("needs the musicxml-lsp server").waitFor();
    await editor.runCommand("Notifications: Clear All Notifications");
    await editor.statusItem("Score not checked").click();
    await notice("needs the musicxml-lsp server").waitFor();
    await screenshot(editor, "offer.png");
    await choose("needs the musicxml-lsp server", "Install");
    await notice("no Python was found").waitFor();

    const python = path.join(editor.programs, "python3");
    writeFileSync(python, "#!/bin/sh\necho Python 3.9.6\n", { mode: 0o755 });
    await choose("no Python was found", "Install Again");
    await notice("only an older one").waitFor();

    rmSync(python);
    symlinkSync(pythonExecutable(), python);
    await choose("only an older one", "Install Again");
    await notice("Installing the MusicXML server: Fetching").waitFor(INSTALL);
    await screenshot(editor, "installing.png");
    await notice("Installing the MusicXML server").waitFor({ state: "detached", ...INSTALL });
    await editor.waitForSquiggle("error", WRONG_LINE);
    assert.equal(await editor.statusItem("Score not checked").count(), 0);
    // The private environment has Verovio too. The first hover may come before it has started.
    await editor.goTo(WRONG_LINE, 12);
    await until("a picture in the hover", async () => {
      await editor.page.keyboard.press("Escape");
      await editor.hover();
      return (await editor.page.locator(".monaco-hover:visible img").count()) > 0;
    });

    // A later build of the extension, whose wheel has the same version.
    const data = userData(path.dirname(editor.folder));
    const extension = findIn(path.join(data, "extensions"), /^musicxml-lsp/);
    const wheel = findIn(path.join(extension, "dist/server"), /\.whl$/);
    const added = "musicxml_lsp/newer.txt";
    writeFileSync(wheel, zipSync({ ...unzipSync(readFileSync(wheel)), [added]: strToU8("new") }));
    await editor.page.reload();
    await editor.waitForText("project");
    await editor.open("tune.xml");
    await notice("Updating the MusicXML server").waitFor();
    await notice("Updating the MusicXML server").waitFor({ state: "detached", ...INSTALL });
    await editor.waitForSquiggle("error", WRONG_LINE);
    const storage = findIn(path.join(data, "User/globalStorage"), /^musicxml-lsp/);
    const library = findIn(path.join(storage, "server/lib"), /^python/);
    assert.ok(existsSync(path.join(library, "site-packages", added)));
    assert.ok(!existsSync(path.join(library, "site-packages", "partitura")));
  });
});
