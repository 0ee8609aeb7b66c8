// Bundling for the browser, with the modules that `page/built.d.ts` declares.

import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { galleryIn } from "./gallery.ts";

/** A path from the playground's folder. */
export const at = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const built: Plugin = {
  name: "built",
  setup(bundler) {
    bundler.onResolve({ filter: /^built:/ }, ({ path }) => ({ path, namespace: "built" }));
    bundler.onLoad({ filter: /^built:worker$/ }, async () => ({
      contents: await bundle("page/worker.ts"),
      loader: "text",
    }));
    bundler.onLoad({ filter: /^built:gallery$/ }, () => ({
      contents: JSON.stringify(galleryIn(at("../programs"))),
      loader: "json",
    }));
  },
};

export async function bundle(entry: string): Promise<string> {
  const options = { bundle: true, minify: true, target: "es2023" } as const;
  const { outputFiles } = await build({ ...options, plugins: [built], entryPoints: [at(entry)], write: false });
  return outputFiles.map((file) => file.text).join("");
}
