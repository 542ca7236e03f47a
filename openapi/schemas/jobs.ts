import Type from "typebox";
import { closed, ErrorCode, json, Next, nullable, openObject, Time, VersionId, Warnings } from "./common.js";
import { besideAnyAnswer } from "./operations.js";
import { PrivacySchema } from "./privacy.js";

export const JobParameters = closed({ id: Type.String({ pattern: "^[\\w-]+$" }) });

export const JobStatus = Type.Enum(["queued", "running", "succeeded", "failed", "cancelled"]);

export const JobSchema = Type.Object(
  {
    id: Type.String(),
    operation: Type.String(),
    model: Type.String({
      description: "The version that answers. For training, the bare name until it has succeeded.",
    }),
    dataset: Type.Optional(VersionId),
    status: JobStatus,
    progress: Type.Object({
      fraction: Type.Number({ minimum: 0, maximum: 1 }),
      message: Type.String(),
      curve: Type.Optional(
        Type.Unsafe<readonly object[]>({
          type: "array",
          items: { type: "object" },
          description: "While a circuit trains: its learning curve so far, as in `metrics`",
        }),
      ),
    }),
    createdAt: Time,
    startedAt: nullable(Time),
    finishedAt: nullable(Time),
    result: Type.Optional(
      Type.Object({
        model: Type.Optional(VersionId),
        ...besideAnyAnswer,
        metrics: Type.Optional(openObject("What training measured")),
        privacy: Type.Optional(PrivacySchema),
        summary: Type.Optional(openObject("The answer of an operation that sums its rows up")),
        rows: Type.Optional(Type.Integer()),
        failedRows: Type.Optional(Type.Integer()),
        warnings: Type.Optional(Warnings),
      }),
    ),
    error: Type.Optional(Type.Object({ code: ErrorCode, message: Type.String() })),
  },
  { title: "Job" },
);

export const JobResults = Type.Object({
  model: VersionId,
  ...besideAnyAnswer,
  results: Type.Array(openObject("A result of the job's operation, with its `index`")),
  next: Next,
  summary: Type.Optional(openObject("In place of results, from an operation that sums its rows up")),
  warnings: Type.Optional(Warnings),
});

export const PreferHeader = {
  prefer: Type.Optional(
    Type.String({ description: "`respond-async` asks for a job. `wait=30` waits that many seconds for it to end." }),
  ),
};

export const SubmissionHeaders = Type.Object({
  ...PreferHeader,
  "idempotency-key": Type.Optional(
    Type.String({ minLength: 1, maxLength: 255, description: "A repeat with this key returns the first job" }),
  ),
});

export const accepted = json("The job, whose address is in `Location`", JobSchema);
