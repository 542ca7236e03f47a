import { expect, test } from "vitest";
import { edgeListFormat } from "../../../src/families/routes/map/edge-list.js";
import { mapJsonFormat } from "../../../src/families/routes/map/map-json.js";
import { restoreMap } from "../../../src/families/routes/map/stored-map.js";

const filesOf = (content) => [{ bytes: Buffer.from(content.edges ? JSON.stringify(content) : content) }];
const read = (format, content, warn = () => {}) => format.read({ files: filesOf(content), metadata: {}, warn });

function listed(text) {
  const { nodes, edges, lengths } = restoreMap(read(edgeListFormat, text)).map;
  return edges
    .map(({ name, from, to }, at) => [name, nodes[from], nodes[to], lengths?.[at]].join(" ").trim())
    .join("; ");
}

const town = {
  node_size: 3,
  edges: [
    { name: "a", x: 0, y: 1 },
    { name: "b", x: 1, y: 2 },
  ],
  nodes_location: [0, 1, 2].map((step) => [37 + step, -122]),
  clusters: { south: { nodes: [0] }, all: { sub_clusters: ["south", "north"] }, north: { nodes: [2, 1] } },
};

test.each([
  ["from,to\na,b\na,b\nb,b", "a-b a b; a-b#2 a b; b-b b b"],
  ["\ufeffTarget;Source;Edge ID;Length (m)\r\nb;a;7;1,5\r\n\r\n", "7 a b 1.5"],
  ["u\tv\tname\tweight\n1\t2\tHigh St\t3\n2\t3\tHigh St\t4\n", "1-2 1 2 3; 2-3 2 3 4"],
  ['name,start_node,end_node\nlane,"a, b",c\n', "lane a, b c"],
  ["# a comment\n0 1  2.5\n1 2 1\n", "0-1 0 1 2.5; 1-2 1 2 1"],
  ["e1|a|b\ne2|b|c\n", "e1 a b; e2 b c"],
  [Buffer.from("from,to\nCafé,b\n", "latin1"), "Café-b Café b"],
  [Buffer.from("\ufefffrom\tto\nCafé\tb\n", "utf16le"), "Café-b Café b"],
])("the edge list %j is read", (text, edges) => {
  expect(listed(text)).toBe(edges);
});

test.each([
  ["", /no edges/],
  ["from,to\n", /no edges below/],
  ['from,to\n"a\nb",c\n\nd,\n', /line 5: an edge needs a node/],
  ["# note\nfrom,to\na,b\na,b,c\n", /line 4: it has 3 cells, and line 2 has 2/],
  ['from,to\na,b\n"c,d\n', /line 3: a quoted cell/],
  ["id,from,to\n1,a,b\n1,b,c\n", /line 3: the id "1" is already used on line 2/],
  ["from,to,length\na,b,far\n", /line 2: the length must be a number, not "far"/],
  ["from,to,length\na,b,-1\n", /line 2: the length cannot be -1/],
  ["here,there\n1,2\n2,3\n", /line 1: the header must name/],
  ["from,to,x1,y1\na,b,0,0\n", /all four/],
  ["from,to,x1,y1,x2,y2\na,b,0,0,1,1\nb,c,1,2,3,3\n", /line 3: the node "b" has other coordinates on line 2/],
  ["from,to,lat1,lon1,lat2,lon2\na,b,-122,37,-122,38\n", /line 2: .* latitude -122/],
])("the edge list %j is refused", (text, message) => {
  expect(() => listed(text)).toThrow(message);
});

test("an edge list is recognised only by its header, and guesses are reported", () => {
  expect(["source,target\n1,2\n", "1,2\n2,3\n", ""].map((text) => edgeListFormat.recognises(filesOf(text)))).toEqual([
    true,
    false,
    false,
  ]);
  const warnings = [];
  read(edgeListFormat, "1,2\n2,1\n", (warning) => warnings.push(warning));
  expect(warnings).toEqual([
    expect.stringMatching(/read as an edge/),
    expect.stringMatching(/1 road listed both ways/),
  ]);
});

test("a map of JSON keeps its regions and places, and both formats write what they read", () => {
  const stored = read(mapJsonFormat, town);
  const { map, hierarchy } = restoreMap(stored);
  expect(map).toMatchObject({ geographic: true, coordinates: { 2: [-122, 39] } });
  expect(hierarchy.regions).toMatchObject([{ name: "all", crossing: [0] }, { name: "south" }, { inner: [1] }]);
  expect(read(mapJsonFormat, mapJsonFormat.write(stored))).toEqual(stored);
  expect(restoreMap(read(edgeListFormat, edgeListFormat.write(stored))).map).toEqual(map);
  const planar = read(edgeListFormat, 'from,to,length,x1,y1,x2,y2\n__proto__,"b ""c""",2,0,-1,3,4\n');
  for (const format of [mapJsonFormat, edgeListFormat]) expect(read(format, format.write(planar))).toEqual(planar);
});

test("a map of JSON with nothing but edges has the nodes that they name", () => {
  expect(restoreMap(read(mapJsonFormat, { edges: town.edges })).map.nodes).toEqual(["0", "1", "2"]);
});

test("regions that share a name are written apart", () => {
  // The region that is made to hold these two is called "root" as well.
  const stored = read(mapJsonFormat, { ...town, clusters: { root: { nodes: [0] }, rest: { nodes: [1, 2] } } });
  const { hierarchy } = restoreMap(read(mapJsonFormat, mapJsonFormat.write(stored)));
  expect(hierarchy.regions.map(({ nodes }) => nodes)).toEqual([[0, 1, 2], [0], [1, 2]]);
});

test.each([
  [{ edges: [{ x: 0, y: 3 }] }, /edges\[0\] needs "x" and "y".* 0 to 2/],
  [{ node_size: 1e9 }, /"node_size"/],
  [{ nodes_location: [[0, 0], [0], [0, 0]] }, /nodes_location\[1\]/],
  [{ clusters: { a: { nodes: [0, 1] } } }, /"2" is in none/],
  [{ clusters: { a: { nodes: [0, 1] }, b: { nodes: [1, 2] } } }, /"1" is in "a" and again in "b"/],
  [{ clusters: { a: { sub_clusters: ["b"] }, b: { sub_clusters: ["a"] } } }, /contain each other/],
  [{ clusters: { a: { sub_clusters: ["toString"] } } }, /"toString", which is not among/],
])("a map with %j is refused", (change, message) => {
  expect(() => read(mapJsonFormat, { ...town, ...change })).toThrow(message);
});
