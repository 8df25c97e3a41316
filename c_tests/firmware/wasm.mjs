// Calls the C interface from JavaScript: node wasm.mjs prwb.wasm
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";

const { exports: prwb } = (await WebAssembly.instantiate(await readFile(process.argv[2]))).instance;
let free = prwb.memory.grow(64) * 65536; // The library has no allocator, so new pages are ours.
const reserve = (bytes) => (free += (bytes + 7) & ~7) - ((bytes + 7) & ~7);
const view = (Type, address, length) => new Type(prwb.memory.buffer, address, length);
const store = (Type, values) => {
  const address = reserve(values.length * Type.BYTES_PER_ELEMENT);
  view(Type, address, values.length).set(values);
  return address;
};
const check = (status) => assert.equal(status, 0);

// Two copies of a cloud, at -3 and +3 on the last axis, and a support with a third copy between.
const [count, d] = [7, 5];
const cloud = (shift) => Array.from({ length: count * d }, (_, i) => (i % d === d - 1 ? shift : 0.3 * Math.sin(i * i)));

function barycenter(Real, suffix, simd) {
  const call = (name, ...rest) => check(prwb[`prwb_${name}_${suffix}`](...rest, 0));
  const [n, size] = [3 * count, Real.BYTES_PER_ELEMENT];
  // Pointers and sizes are 32 bits here. Structs may stop after any field: the rest are defaults.
  const measures = store(Uint32Array, [-3, 3].flatMap((shift) => [store(Real, cloud(shift)), 0, count, d]));
  const problem = store(Uint32Array, [28, measures, 2, store(Real, [-3, 0, 3].flatMap(cloud)), n, d, 1]);
  const settings = reserve(48 + 4 * size), place = reserve(4), weights = reserve(n * size);
  call("default_settings", settings, 48 + 4 * size);
  view(Int32Array, settings + 44 + 4 * size, 1)[0] = simd;

  call("workspace_size", problem, settings, 0, place);
  const bytes = view(Uint32Array, place, 1)[0];
  call("create", problem, settings, reserve(bytes), bytes, place);
  const solver = view(Uint32Array, place, 1)[0];
  // From one start, since rounding decides which of equally good candidates a search keeps.
  call("start_from", solver, store(Real, [0.1, 0.2, -0.3, 0.4, 0.8]), d, 0, 0);
  call("solve", solver, 0, 0, 0);
  call("get_weights", solver, weights, n);
  return [...view(Real, weights, n)];
}

const [SCALAR, SIMD128] = [1, 6];
assert.equal(prwb.prwb_simd_best(), SIMD128);
for (const [Real, suffix, tolerance] of [[Float32Array, "f32", 1e-5], [Float64Array, "f64", 1e-12]]) {
  const [weights, scalar] = [SIMD128, SCALAR].map((simd) => barycenter(Real, suffix, simd));
  assert.ok(weights.every((weight, j) => Math.abs(weight - scalar[j]) <= tolerance));
  const middle = weights.slice(count, 2 * count).reduce((sum, weight) => sum + weight);
  assert.ok(middle > 0.999);
  console.log(`${suffix}, SIMD128: ${middle.toFixed(4)} of the weight is on the middle cloud, as with scalar`);
}
