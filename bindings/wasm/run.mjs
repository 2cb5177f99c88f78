// Runs the script on standard input with the module that this crate builds: node run.mjs MODULE.wasm
import { readFileSync } from "node:fs";

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
const { tollens_put, tollens_run, tollens_take } = instance.exports;
readFileSync(0).forEach((byte) => tollens_put(byte));
process.stdout.write(Uint8Array.from({ length: tollens_run() }, () => tollens_take()));
