// The least that speaks the Lambda Runtime API. AWS's own client compiles native code to install.
const http = require("node:http");
const { handler } = require("./bundle.cjs");

const base = `http://${process.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation`;
const agent = new http.Agent({ keepAlive: true });

const call = (method, path, body) => new Promise((resolve, reject) => {
  http.request(base + path, { method, agent }, (response) => {
    const chunks = [];
    response.on("data", (chunk) => chunks.push(chunk));
    response.on("end", () => resolve({ headers: response.headers, body: Buffer.concat(chunks) }));
  }).on("error", reject).end(body);
});

(async () => {
  for (;;) {
    const { headers, body } = await call("GET", "/next");
    const awsRequestId = headers["lambda-runtime-aws-request-id"];
    const result = await handler(JSON.parse(body), { awsRequestId });
    await call("POST", `/${awsRequestId}/response`, JSON.stringify(result));
  }
})();
