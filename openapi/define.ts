import type { Static, TObject, TProperties, TSchema } from "typebox";
import type { CircuitModel } from "../src/circuit/kind.js";
import type { Context } from "../src/context.js";
import type { Column } from "../src/data/column.js";
import type { TrainingPlan } from "../src/data/training-plan.js";
import type { Invitation } from "../src/learn/ensemble/guests.js";
import type { CodingModel } from "../src/model/capabilities/coder.js";
import type { CompilableModel } from "../src/model/capabilities/compile.js";
import type { GraphModel } from "../src/model/capabilities/graph.js";
import type { UpdatableModel } from "../src/model/capabilities/update.js";
import type { ModelFormat } from "../src/model/format.js";
import type { CellLearner, Learner, ResumableLearner, StreamLearner } from "../src/model/learner.js";
import type { JsonObject, Model, ModelKind } from "../src/model/model.js";
import type { ListRun, ModelRun, RowRun, SummaryRun } from "../src/model/operation.js";
import type { PredictorModel } from "../src/predict/score.js";

/** What a model can offer, and the type that an operation receives when it asks for it. Families declare more. */
export interface Capabilities {
  circuit: CircuitModel;
  /** These five, like `fittable`, are the circuits that `src/circuit/capabilities.ts` finds fit. */
  classes: CircuitModel;
  countable: CircuitModel;
  density: CircuitModel;
  multipliable: CircuitModel;
  univariate: CircuitModel;
  coder: CodingModel;
  compile: CompilableModel;
  /** A circuit whose parameters the shared optimisers can fit. */
  fittable: CircuitModel;
  graph: GraphModel;
  predictor: PredictorModel;
  update: UpdatableModel;
}

interface Runs<Result> {
  "per-row": RowRun<Result>;
  list: ListRun<Result>;
  summary: SummaryRun<Result>;
  /** Always a job, which adds a version to the name in the request's `saveAs`. */
  model: ModelRun;
}

/** The whole public face of an operation. Its route, its job and its documentation derive from this. */
export interface OperationDefinition<
  Need extends keyof Capabilities = keyof Capabilities,
  Options extends TObject = TObject,
  Output extends keyof Runs<unknown> = keyof Runs<unknown>,
  Result extends TSchema = TSchema,
> {
  readonly name: string;
  readonly summary: string;
  readonly description: string;
  readonly needs: Need;
  /** Advice for a model that lacks it, where its name tempts people who want another operation. */
  readonly otherwise?: string;
  /** An action makes the next version of its own model. It takes no `saveAs`, and is not among a version's `operations`. */
  readonly isAction?: boolean;
  /** All but `none` add `rows`, `header` and `dataset` to the request, and `keep` when the output is per row. */
  readonly input: "rows" | "optional-rows" | "none";
  /** The request's other fields. An operation that draws random numbers lists `seed` here. */
  readonly options: Options;
  readonly output: Output;
  /** For a per-row operation that takes a few passes a row. Small requests that wait together are then run as one. */
  readonly isQuick?: boolean;
  /** One result, the summary, or a new model's metrics. Tests refuse a field that this lacks. */
  readonly result: Result;
  /** The fields of a run's `remarks`. */
  readonly remarks?: TProperties;
  /** For CSV: the field of a result whose entries make up the whole line. */
  readonly csvField?: string;
  /** Keys that rows may hold besides the model's columns, such as a predictor's target. */
  alsoReads?(options: Static<Options>): readonly string[];
  /** Keys that it reads from rows in place of the model's columns. A dataset must have the first. */
  rowKeys?(): readonly string[];
  /** A request body that works on the example model. */
  readonly example: JsonObject;
  /** Where the example model will not do: the request that trains one that will, from the example dataset. */
  readonly exampleTraining?: JsonObject;
  /** The CSV file that it trains from, where the example dataset will not do either. */
  readonly exampleTable?: string;
  /** Or else a file to import as that model. */
  readonly exampleImport?: string;
  /** Filled in from the families. */
  readonly variants?: readonly Variant[];
  /** A last step that is the same for every model, and so wraps the run of a variant too. */
  loadWrapper?(): Promise<
    (
      run: Runs<Static<Result>>[Output],
      model: Model,
      options: Static<Options>,
      context: Context,
    ) => Runs<Static<Result>>[Output]
  >;
  load(): Promise<
    (model: Capabilities[Need], options: Static<Options>, context: Context) => Runs<Static<Result>>[Output]
  >;
}

/** Another way to answer an operation, for the models that have some capability. */
export interface Variant {
  readonly operation: string;
  readonly needs: keyof Capabilities;
  /** A sentence for the operation's description, which says what models this is for. */
  readonly description: string;
  /** Which requests it takes from a model that could answer either way. By default, all. */
  when?(options: Record<string, unknown>): boolean;
  /** Optional fields that only this variant takes, and that only its results have. */
  readonly options?: TProperties;
  readonly result?: TProperties;
  /** Keys that it reads from rows in place of the model's columns, as a trip stands for all the roads of a map. */
  rowKeys?(model: never): readonly string[];
  load(): Promise<(model: never, options: never, context: Context) => Runs<unknown>[keyof Runs<unknown>]>;
}

export interface LearnerDefinition<Options extends TObject = TObject> {
  readonly name: string;
  readonly summary: string;
  readonly needsTarget?: boolean;
  /** Whether a request may declare a `graph` column. */
  readonly takesGraphs?: boolean;
  readonly options: Options;
  /** For a learner whose options say which columns it models, and as what. `offered` are the dataset's own. */
  replan?(options: Static<Options>, plan: TrainingPlan, offered: readonly Column[]): Promise<TrainingPlan>;
  /** Refuses options that contradict each other, and columns that the method cannot serve, before there is a job. */
  check?(options: Static<Options>, plan: TrainingPlan): Promise<void>;
  load(): Promise<AnyLearner<Static<Options>>>;
}

type AnyLearner<Options> = Learner<Options> | ResumableLearner<Options> | StreamLearner<Options> | CellLearner<Options>;

export interface FormatDefinition {
  readonly name: string;
  readonly summary: string;
  readonly mediaType: string;
  readonly extension: string;
  load(): Promise<ModelFormat>;
}

export interface KindDefinition {
  readonly name: string;
  /** This entry serves the models of its kind that have this part, in place of the entry that names none. */
  readonly part?: string;
  load(): Promise<ModelKind>;
}

/** What one method adds to the four tables. */
export interface Family {
  readonly kinds?: readonly KindDefinition[];
  readonly operations?: readonly OperationDefinition[];
  readonly variants?: readonly Variant[];
  readonly learners?: readonly LearnerDefinition[];
  readonly formats?: readonly FormatDefinition[];
  /** A learner of its own that `auto` should try. */
  guest?(): Promise<Invitation>;
}

// These check a function against its schemas, then forget the particular types so that entries fit in one table.

export function defineOperation<
  Need extends keyof Capabilities,
  Options extends TObject,
  Output extends keyof Runs<unknown>,
  Result extends TSchema,
>(definition: OperationDefinition<Need, Options, Output, Result>): OperationDefinition {
  return definition as unknown as OperationDefinition;
}

export function defineLearner<Options extends TObject>(definition: LearnerDefinition<Options>): LearnerDefinition {
  // An unknown option is an error, for every learner.
  const options = { ...definition.options, additionalProperties: false };
  return { ...definition, options } as LearnerDefinition;
}
