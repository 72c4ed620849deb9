// Node's http or fetch, as a client program of compare.py. The CA comes from NODE_EXTRA_CA_CERTS.
// usage: client.mjs http|fetch

import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";

const TIMEOUT_MS = 20_000;

/** @typedef {{ method: string, url: string, habit: string, body: Buffer }} Call */

/** @type {(call: Call) => Promise<string>} */
function withHttp({ method, url, habit, body }) {
  const headers = habit === "continue" ? { Expect: "100-continue", "Content-Length": body.length } : {};
  const options = { method, headers, signal: AbortSignal.timeout(TIMEOUT_MS) };
  return new Promise((resolve, reject) => {
    const request = (url.startsWith("https") ? https : http).request(url, options, (response) => {
      text(response).then((content) => resolve(`${response.statusCode} ${content}`), reject);
    });
    request.on("error", reject);
    if (habit === "continue") {
      request.on("continue", () => request.end(body));
    } else if (habit === "chunked") {
      request.write(body);
      request.addTrailers({ Checksum: "1" });
      request.end();
    } else {
      request.end(body.length ? body : undefined);
    }
  });
}

/**
 * fetch refuses an Expect header, so that habit is a plain upload here.
 * @type {(call: Call) => Promise<string>}
 */
async function withFetch({ method, url, habit, body }) {
  const content = habit === "chunked" ? new Blob([body]).stream() : body;
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(url, { method, body: body.length ? content : null, duplex: "half", signal });
  return `${response.status} ${await response.text()}`;
}

/** @type {(failure: Error) => string} */
const describe = (failure) => (["AbortError", "TimeoutError"].includes(failure.name) ? "timeout" : "error");

const client = process.argv[2] === "http" ? withHttp : withFetch;
for (const call of (await text(process.stdin)).trim().split(/[\n;]/)) {
  const [method, url, habit, size] = call.split(" ");
  console.log(await client({ method, url, habit, body: Buffer.alloc(Number(size), "x") }).catch(describe));
}
