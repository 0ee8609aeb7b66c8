// What `scripts/build.ts` makes.

declare module "built:worker" {
  const script: string;
  export default script;
}

declare module "built:gallery" {
  const gallery: import("../scripts/gallery.ts").Gallery;
  export default gallery;
}

/** The module, gzipped and in base 64, once `engine.js` has run. */
declare var mgcModule: string | undefined;
