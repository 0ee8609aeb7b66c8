// Builds the page into `dist/`.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { at, bundle } from "./bundle.ts";

const TARGET = "wasm32-unknown-unknown";

const cargo = ["build", "--locked", "--release", "--target", TARGET, "--target-dir", at("target")];
const { status, error } = spawnSync("cargo", cargo, { cwd: at("."), stdio: "inherit" });
if (status !== 0) {
  console.error(
    error ? `cannot run cargo: ${error.message}` : `cargo failed; it needs \`rustup target add ${TARGET}\``,
  );
  process.exit(1);
}

const module = gzipSync(readFileSync(at(`target/${TARGET}/release/mgc_playground.wasm`)), { level: 9 });
const files: Record<string, string> = {
  "engine.js": `var mgcModule = "${module.toString("base64")}";\n`,
  "main.js": await bundle("page/main.ts"),
  "style.css": await bundle("page/style.css"),
  "icon.svg": readFileSync(at("page/icon.svg"), "utf8"),
};
// So that a browser never mixes the files of two builds.
const version = createHash("sha256").update(Object.values(files).join("")).digest("hex").slice(0, 10);
files["index.html"] = readFileSync(at("page/index.html"), "utf8").replaceAll("?VERSION", `?${version}`);

rmSync(at("dist"), { recursive: true, force: true });
mkdirSync(at("dist"));
for (const [name, text] of Object.entries(files)) writeFileSync(at(`dist/${name}`), text);
console.log(`open ${at("dist/index.html")}, or serve its folder`);
