// The types of xz.js, which the build makes from that package, so that a page needs no bundler.
export { XzReadableStream } from "xz-decompress";
