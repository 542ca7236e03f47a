import { Type } from "typebox";

const Names = Type.Array(Type.String(), { minItems: 1 });
const Count = Type.Optional(Type.Integer({ minimum: 0 }));

const StructuredRule = Type.Object(
  {
    cnf: Type.Optional(
      Type.Union([Type.String(), Type.Array(Type.Array(Type.Integer()))], {
        description: "DIMACS text, or clauses as lists of literals, over columns of yes and no.",
      }),
    ),
    columns: Type.Optional(
      Type.Array(Type.String(), { description: "The columns of the CNF's variables 1, 2 and so on. By default, all." }),
    ),
    count: Type.Optional(
      Type.Array(Type.String(), {
        minItems: 1,
        description: "Columns of yes and no, or statements. `exactly`, `atLeast` or `atMost` says how many hold.",
      }),
    ),
    exactly: Count,
    atLeast: Count,
    atMost: Count,
    ranking: Type.Optional(
      Type.Union([Names, Type.Array(Names, { minItems: 1 })], {
        description:
          "Columns that never repeat a value, or a square of yes-and-no columns with one yes in each row and column.",
      }),
    ),
  },
  { additionalProperties: false },
);

/** Rules, as every request takes them. `src/logic/rules/read-rules.ts` reads them. */
export const Rules = Type.Array(Type.Union([Type.String(), StructuredRule]), {
  description:
    "What every row must keep. Each is text, such as `if smoker = yes then age_group != child` or " +
    "`exactly 2 of (a, b, c)`, or an object with `cnf`, `count` or `ranking`.",
});

export const BrokenRows = Type.Optional(
  Type.Enum(["warn", "error"], { default: "warn", description: "What a training row that breaks a rule causes." }),
);
