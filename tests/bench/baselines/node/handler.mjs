// A Talus receiver as one would write it in Node: the AWS SDK v3, and a conditional put.
import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { DynamoDBClient, PutItemCommand, UpdateItemCommand } from "@aws-sdk/client-dynamodb";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";

const TYPES = { "charge.succeeded": "payment.succeeded", "charge.failed": "payment.failed" };
const { PAYHOOK_TABLE, PAYHOOK_QUEUE_URL, PAYHOOK_SECRET_PREFIX } = process.env;

const dynamodb = new DynamoDBClient();
const sqs = new SQSClient();
const secretsManager = new SecretsManagerClient();
let cache = { until: 0 };

async function secrets() {
  if (Date.now() > cache.until) {
    const command = new GetSecretValueCommand({ SecretId: `${PAYHOOK_SECRET_PREFIX}talus` });
    const { SecretString } = await secretsManager.send(command);
    cache = { secrets: JSON.parse(SecretString).secrets, until: Date.now() + 60_000 };
  }
  return cache.secrets;
}

async function sendOnce(payload) {
  const id = createHash("sha256").update(`talus#${payload.id}`).digest("hex");
  const type = TYPES[payload.type] ?? "other";
  const subject = payload.data.object.id;
  const pk = { S: id };
  try {
    await dynamodb.send(new PutItemCommand({
      TableName: PAYHOOK_TABLE,
      Item: { pk, expires_at: { N: String(Math.floor(Date.now() / 1000) + 30 * 86400) } },
      ConditionExpression: "attribute_not_exists(pk)",
      ReturnValuesOnConditionCheckFailure: "ALL_OLD",
    }));
  } catch (error) {
    if (error.name !== "ConditionalCheckFailedException") throw error;
    if (error.Item.published) return { outcome: "duplicate", id };
  }
  const data = { provider: "talus", received_at: new Date().toISOString(), payload };
  await sqs.send(new SendMessageCommand({
    QueueUrl: PAYHOOK_QUEUE_URL,
    MessageBody: JSON.stringify({
      specversion: "1.0", id, source: "/payhook/talus", type, subject, time: payload.created, data,
    }),
    MessageDeduplicationId: id,
    MessageGroupId: subject,
    MessageAttributes: {
      provider: { DataType: "String", StringValue: "talus" },
      type: { DataType: "String", StringValue: type },
    },
  }));
  await dynamodb.send(new UpdateItemCommand({
    TableName: PAYHOOK_TABLE,
    Key: { pk },
    UpdateExpression: "SET published = :yes",
    ExpressionAttributeValues: { ":yes": { BOOL: true } },
  }));
  return { outcome: "accepted", id };
}

export async function handler(event, context) {
  const body = Buffer.from(event.body, event.isBase64Encoded ? "base64" : "utf8");
  const signature = Buffer.from(event.headers["x-talus-signature"] ?? "", "hex");
  const authentic = signature.length === 32 && (await secrets()).some((secret) =>
    timingSafeEqual(createHmac("sha256", secret).update(body).digest(), signature));
  const answer = authentic ? await sendOnce(JSON.parse(body)) : { outcome: "rejected" };
  console.log(JSON.stringify({ ...answer, request_id: context.awsRequestId }));
  return { statusCode: authentic ? 200 : 401, body: JSON.stringify(answer) };
}
