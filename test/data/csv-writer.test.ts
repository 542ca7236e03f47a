import { expect, test } from "vitest";
import { csvLine } from "../../src/data/write/csv-writer.js";

test("cells are quoted only where they must be", () => {
  expect(csvLine(["a", "b,c", 'd"e', "f\ng", 1.5, true])).toBe('a,"b,c","d""e","f\ng",1.5,true\r\n');
});

test("gaps and non-finite numbers are empty, but never make a blank line", () => {
  expect(csvLine([null, undefined, NaN, -Infinity])).toBe(",,,\r\n");
  expect(csvLine([null])).toBe('""\r\n');
});

test("lists and objects are JSON", () => {
  expect(csvLine([[1, 2], { a: 1 }])).toBe('"[1,2]","{""a"":1}"\r\n');
});

test("formulas are escaped and numbers are not", () => {
  expect(csvLine(["=1+1", "@a", "+a", "-2+3", "\tx", " =a"])).toBe("'=1+1,'@a,'+a,'-2+3,'\tx,' =a\r\n");
  expect(csvLine([-3.5, "-3.5", "+1e-7"])).toBe("-3.5,-3.5,+1e-7\r\n");
});
