import { defineConfig } from "vite";

export default defineConfig({
  root: import.meta.dirname,
  // The content security policy allows no data: URLs and no fetch, which the preload polyfill uses.
  build: { assetsInlineLimit: 0, modulePreload: { polyfill: false } },
});
