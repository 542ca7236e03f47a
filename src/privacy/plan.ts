import { checkColumn } from "../data/check-columns.js";
import type { Column } from "../data/column.js";
import { columnIndex, firstRepeat } from "../data/column-names.js";
import type { ColumnOverride } from "../data/training-plan.js";
import { statedRange } from "../data/values.js";
import { Fault } from "../errors.js";
import { type Limits, limitsInForce } from "../limits.js";
import { quote } from "../wording.js";

interface PrivateRequest {
  readonly epsilon: number;
  readonly delta?: number;
  readonly columns?: readonly ColumnOverride[];
  readonly defaultColumn?: Omit<ColumnOverride, "name">;
  readonly domainEpsilon?: number;
  readonly target?: string;
  readonly exclude?: readonly string[];
  readonly identifier?: string;
  readonly maxRowsPerPerson?: number;
}

/** All that can be settled without reading a row. */
export interface PrivatePlan {
  readonly epsilon: number;
  readonly delta: number;
  /** The part of the budget that goes on finding domains. It is 0 when every domain is whole. */
  readonly domainShare: number;
  /** In the dataset's order. One that lacks its type, its categories or a bound is to be found privately. */
  readonly columns: readonly ColumnOverride[];
  /** Whether there is a delta, and some column's categories may have to be found. */
  readonly findsCategories: boolean;
  readonly target?: string;
  readonly person?: { readonly identifier: string; readonly maxRows: number };
  readonly protectedUnit: string;
}

type Domain = Omit<ColumnOverride, "name">;

// Within these, every noise scale and every bin's width is an ordinary double.
const LEAST_EPSILON = 1e-6;
const MOST_EPSILON = 1e6;
const LEAST_DELTA = 1e-100;
const MOST_ROWS_PER_PERSON = 1_000_000;
/** Over all columns. A model holds a number for each category in each class of the target. */
const MOST_CATEGORIES_IN_ALL = 1_000_000;
export const LARGEST_REAL = 1e100;
export const LARGEST_INTEGER = 4e15;

const invalid = (message: string) => new Fault("invalid-request", message);

/** Refuses whatever would make the job fail, since by then the budget has been charged. */
export function planPrivateTraining(
  names: readonly string[],
  request: PrivateRequest,
  publicColumns: readonly Column[] = [],
  limits: Pick<Limits, "modelledCategories"> = limitsInForce,
): PrivatePlan {
  checkBudget(request);
  checkNames(names, request);
  const { epsilon, delta = 0, domainEpsilon, defaultColumn, target, identifier, maxRowsPerPerson = 1 } = request;
  const listed = new Map(request.columns?.map((column) => [column.name, column]));
  const published = new Map<string, Domain>(publicColumns.map((column) => [column.name, column]));
  const leftOut = new Set([...(request.exclude ?? []), identifier]);
  const rest = defaultColumn ?? (domainEpsilon === undefined ? undefined : {});

  const columns = names.flatMap((name) => {
    const [own, base] = [listed.get(name), published.get(name) ?? rest];
    if (leftOut.has(name) || !(own || base)) return [];
    // Listing a column asks for it, whatever else calls it text.
    const column = { name, ...withTime(merge(own ?? {}, !base || (own && base.type === "text") ? {} : base)) };
    return column.type === "text" ? [] : [column];
  });
  checkSize(columns);
  for (const column of columns) checkDomain(column, limits.modelledCategories);
  const open = columns.filter((column) => !hasWholeDomain(column));
  for (const column of open) checkFindable(column, request);
  checkCoverage(columns, request);

  return {
    epsilon,
    delta,
    domainShare: open.length > 0 ? (domainEpsilon ?? 0) / epsilon : 0,
    columns,
    findsCategories: delta > 0 && open.some(mayHoldLabels),
    ...(target !== undefined && { target }),
    ...(identifier !== undefined && { person: { identifier, maxRows: maxRowsPerPerson } }),
    protectedUnit: identifier === undefined ? "row" : "person",
  };
}

/** Whether nothing of the column's domain is left to find. */
export function hasWholeDomain({ type, categories, min, max }: ColumnOverride): boolean {
  return type === "categorical" ? categories !== undefined : ![type, min, max].includes(undefined);
}

export function mayHoldLabels({ type, min, max }: ColumnOverride): boolean {
  return type === "categorical" || (type === undefined && min === undefined && max === undefined);
}

/** What makes a column's bounds unfit to be cut into bins, as the rest of a sentence about it. */
export function faultInBounds(column: Column): string | undefined {
  const { low = NaN, high = NaN } = statedRange(column);
  const largest = column.type === "integer" ? LARGEST_INTEGER : LARGEST_REAL;
  if (Math.abs(low) > largest || Math.abs(high) > largest) {
    return `has a bound beyond ±${largest.toExponential()}. Give a nearer one: values are clamped to it`;
  }
  const continuous = column.type === "real" || (column.type === "date" && column.time);
  if (continuous && high - low < Math.max(1e-90, 1e-9 * Math.abs(low), 1e-9 * Math.abs(high))) {
    return 'has its "min" and "max" too close together. Move them apart, or put the column in "exclude"';
  }
  return undefined;
}

function checkBudget({ epsilon, delta = 0, domainEpsilon, identifier, maxRowsPerPerson }: PrivateRequest): void {
  if (!(epsilon >= LEAST_EPSILON && epsilon <= MOST_EPSILON)) {
    throw invalid(`"epsilon" must be a number from 1e-6 to 1e6, not ${quote(epsilon)}.`);
  }
  if (!(delta === 0 || (delta >= LEAST_DELTA && delta < 1))) {
    throw invalid(`"delta" must be 0, or at least 1e-100 and below 1, not ${quote(delta)}.`);
  }
  if (domainEpsilon !== undefined && !(domainEpsilon >= 1e-6 * epsilon && domainEpsilon <= 0.999 * epsilon)) {
    throw invalid(
      `"domainEpsilon" is a part of "epsilon", so it must be below ${epsilon}: from a millionth of it to 99.9%.`,
    );
  }
  if (maxRowsPerPerson === undefined) return;
  if (identifier === undefined) {
    throw invalid('"maxRowsPerPerson" needs "identifier", the column that says whose each row is.');
  }
  if (!(Number.isInteger(maxRowsPerPerson) && maxRowsPerPerson >= 1 && maxRowsPerPerson <= MOST_ROWS_PER_PERSON)) {
    throw invalid(`"maxRowsPerPerson" must be a whole number from 1 to ${MOST_ROWS_PER_PERSON}.`);
  }
}

function checkNames(names: readonly string[], { columns = [], exclude = [], target, identifier }: PrivateRequest) {
  const known = names.map((name): Column => ({ name, type: "text" }));
  const listed = columns.map(({ name }) => name);
  for (const name of [...listed, ...exclude, target, identifier]) if (name !== undefined) columnIndex(known, name);
  const repeat = firstRepeat(listed);
  if (repeat !== undefined) throw invalid(`"columns" describes ${quote(repeat)} twice.`);
}

/** A column keeps the base's fields that it does not give itself, as far as they suit its type. */
function merge(own: Domain, base: Domain): Domain {
  const [ownType, baseType] = [impliedType(own), impliedType(base)];
  const inherits = kindOf(own) === undefined || kindOf(base) === undefined || kindOf(own) === kindOf(base);
  if (!inherits) return { ...given(own), ...given({ type: ownType }) };
  const rounds = ownType === "integer" && baseType === "real";
  const round = (bound: Domain["min"], how: (x: number) => number) => (typeof bound === "number" ? how(bound) : bound);
  const inherited = rounds ? { ...base, min: round(base.min, Math.floor), max: round(base.max, Math.ceil) } : base;
  return { ...given(inherited), ...given(own), ...given({ type: ownType ?? baseType }) };
}

/** Bounds that are written with a time of day ask for a column that keeps it. */
function withTime(domain: Domain): Domain {
  const hasTime = [domain.min, domain.max].some((bound) => typeof bound === "string" && bound.includes(":"));
  return domain.type === "date" && hasTime ? { time: true, ...domain } : domain;
}

function given(domain: Domain): Domain {
  return Object.fromEntries(Object.entries(domain).filter(([, field]) => field !== undefined));
}

function impliedType({ type, categories, time, min, max }: Domain): Domain["type"] {
  if (type !== undefined) return type;
  if (categories !== undefined) return "categorical";
  return time !== undefined || typeof (min ?? max) === "string" ? "date" : undefined;
}

/** Integers and reals are of one kind, since they can share bounds. */
function kindOf(domain: Domain): Domain["type"] {
  const type = impliedType(domain);
  return type === "integer" || (type === undefined && (domain.min ?? domain.max) !== undefined) ? "real" : type;
}

function checkSize(columns: readonly ColumnOverride[]): void {
  const total = columns.reduce((all, { categories }) => all + (categories?.length ?? 0), 0);
  if (total <= MOST_CATEGORIES_IN_ALL) return;
  throw invalid(
    `The columns have ${total} categories in all, and a private model holds at most ${MOST_CATEGORIES_IN_ALL}. ` +
      'List fewer, or put some columns in "exclude".',
  );
}

/** Checks as much of a domain as has been given. */
function checkDomain(column: ColumnOverride, mostCategories: number): void {
  const { name, type, categories } = column;
  const standIn = type === "categorical" ? { categories: categories ?? ["any"] } : { type: type ?? "real" };
  const complaint = faultInBounds(checkColumn(name, { ...column, ...standIn }, "invalid-request"));
  if (complaint) throw invalid(`Column ${quote(name)} ${complaint}.`);
  if (categories && categories.length > mostCategories) {
    throw invalid(
      `Column ${quote(name)} has ${categories.length} categories, and the limit modelledCategories is ` +
        `${mostCategories}. List fewer in "columns", or put the column in "exclude".`,
    );
  }
}

function checkFindable(column: ColumnOverride, { domainEpsilon, delta = 0, target }: PrivateRequest): void {
  const { name, type } = column;
  const lacks = type === undefined ? 'a "type"' : type === "categorical" ? 'its "categories"' : 'a "min" and a "max"';
  if (domainEpsilon === undefined) {
    throw invalid(
      `Column ${quote(name)} needs ${lacks}, since a domain read from private rows would give them away. ` +
        'Declare it in "columns", or give "domainEpsilon" to have it found privately.',
    );
  }
  if (delta === 0 && mayHoldLabels(column) && (type === "categorical" || name === target)) {
    throw invalid(
      `Column ${quote(name)} needs ${lacks}: finding categories privately needs a "delta" above 0. ` +
        'Declare it in "columns", or give a "delta" such as 1e-6.',
    );
  }
}

function checkCoverage(columns: readonly ColumnOverride[], { target, exclude, identifier }: PrivateRequest): void {
  const advice = 'in "columns", "columnsFrom" or "defaultColumn", or give "domainEpsilon"';
  if (target !== undefined && !columns.some(({ name }) => name === target)) {
    const clash = target === identifier ? 'is also the "identifier"' : exclude?.includes(target) && 'is in "exclude"';
    const reason = clash ? `${clash}, so it is not modelled` : `is text or has no domain. Declare one ${advice}`;
    throw invalid(`The target ${quote(target)} ${reason}.`);
  }
  if (columns.length === 0) {
    throw invalid(`Nothing is left to model. Declare the domain of a column that is not excluded ${advice}.`);
  }
}
