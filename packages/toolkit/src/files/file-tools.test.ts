import iconv from "iconv-lite";
import { describe, expect, it, vi } from "vitest";
import { fileTools } from "./file-tools.ts";

function filesOf(contents) {
  return {
    list: async (directory = "") => Object.keys(contents).filter((path) => path.startsWith(directory)),
    read: async (path, limit) => {
      const bytes = Buffer.from(contents[path]);
      return { bytes: bytes.subarray(0, limit), size: bytes.length };
    },
    matchingLines: async (_, path) => [...contents[path]].map((text, at) => ({ number: at + 1, text })),
    count: async () => new Map(Object.entries(contents).map(([path, text]) => [path, text.length])),
  };
}

function call(name, args, contents) {
  const tool = fileTools(async () => filesOf(contents)).find((each) => each.name === name);
  return tool.run(tool.parameters.parse(args));
}
const read = (content, range = {}) => call("read_file", { path: "f", ...range }, { f: content });
const many = (length, entry) => Object.fromEntries(Array.from({ length }, (_, at) => entry(at)));
const SHOP = { "README.md": "", "src/api/cart.ts": "", "src/api/cart.css": "", "src/main.ts": "" };

it("opens the files once, at the first use, and again after a failure", async () => {
  const files = vi.fn().mockRejectedValueOnce(new Error("Down")).mockResolvedValue(filesOf(SHOP));
  const [list] = fileTools(files);
  expect(files).not.toHaveBeenCalled();
  await expect(list.run({})).rejects.toThrow("Down");
  await Promise.all([list.run({}), list.run({})]);
  expect(files).toHaveBeenCalledTimes(2);
});

describe("list_structure", () => {
  it("respects directory, pattern and depth", async () => {
    expect(await call("list_structure", {}, SHOP)).toBe("README.md\nsrc/ (3 files)\n  api/ (2 files)\n  main.ts");
    expect(await call("list_structure", { depth: 1, pattern: "*.ts" }, SHOP)).toBe("src/ (2 files)");
    expect(await call("list_structure", { directory: "src", pattern: "api/*.ts" }, SHOP)).toBe(
      "api/ (1 file)\n  cart.ts",
    );
  });

  it("drops the deepest levels of a long tree first, and says so", async () => {
    const contents = { ...many(500, (at) => [`a/${at}`, ""]), "z.txt": "" };
    expect(await call("list_structure", {}, contents)).toMatch(/^a\/ \(500 files\)\nz.txt\n\[500 more entries/);
  });
});

describe("read_file", () => {
  it("returns a range of lines, with any line ending", async () => {
    expect(await read("a\r\nb\rc\nd\n", { start_line: 2, end_line: 3 })).toBe("[f: lines 2 to 3 of 4 lines]\nb\nc");
    await expect(read("a\n", { start_line: 2 })).rejects.toThrow("has only 1 line");
    expect(await read("")).toBe("f is empty.");
  });

  it("cuts at 60 KB, between lines or characters, and says how to continue", async () => {
    const long = `${"x".repeat(99)}\n`.repeat(1000);
    expect(await read(long)).toMatch(/^\[f: lines 1 to 600 of 1,000 lines]\n[x\n]{59999}\n\[Cut .* start_line 601\.]$/);
    expect(await read(long, { start_line: 601 })).toMatch(/lines 601 to 1000 .*\n[x\n]+$/);
    expect(await read("€".repeat(3_000_000))).toMatch(/first 8 MB of 9,000,000 bytes]\n€{20000}\n/);
    expect(await read(`a${"€".repeat(30_000)}`)).toMatch(/\na€{19999}\n\[Cut at 60 KB, inside this line\.]$/);
  });

  it.each([
    ["utf-8", "naïve 日本語 🎉"],
    ["utf-16le", "naïve café"],
    ["utf-16", "日本語のテキスト"],
    ["utf-32", "naïve 🎉"],
    ["windows-1252", "// “Café” costs 3 €"],
    ["windows-1251", "// Эта функция вычисляет общую стоимость товаров в корзине покупателя"],
    ["shift_jis", "// この関数は、カートに入っている商品の合計金額を計算します。"],
    ["gbk", "// 这个函数计算购物车中所有商品的总价格，并且返回一个数字。"],
    ["euc-kr", "// 이 함수는 장바구니에 있는 모든 상품의 합계를 계산합니다."],
  ])("reads %s", async (encoding, line) => {
    const text = `${line}\n${"const total = items.reduce(add, 0);\n".repeat(30)}end`;
    expect(await read(iconv.encode(text, encoding))).toBe(`[f: lines 1 to 32 of 32 lines]\n${text}`);
  });

  it("reports a binary file as binary", async () => {
    const png = Buffer.from("89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c489", "hex");
    expect(await read(png)).toBe("f is a binary file of 33 bytes, so it cannot be read as text.");
  });
});

describe("find_files", () => {
  it("matches names at any depth, or paths, and returns at most 50", async () => {
    expect(await call("find_files", { pattern: "readme*" }, SHOP)).toBe("README.md");
    expect(await call("find_files", { pattern: "src/**/*.ts" }, SHOP)).toBe("src/api/cart.ts\nsrc/main.ts");
    const contents = many(60, (at) => [`a/${at}.ts`, ""]);
    const lines = (await call("find_files", { pattern: "*.ts" }, contents)).split("\n");
    expect(lines.slice(49)).toEqual(["a/49.ts", "[50 of 60 files. Narrow the pattern.]"]);
  });

  it("times out on a glob that backtracks catastrophically", async () => {
    const pattern = `${"*a".repeat(30)}b`;
    await expect(call("find_files", { pattern }, { ["a".repeat(200)]: "" })).rejects.toThrow("too intricate");
  });

  it("says when folders were not searched", async () => {
    expect(await call("find_files", { pattern: "*" }, { a: "", "big/": "" })).toMatch(/^a\n.*1 folder not searched/);
  });
});

it("counts the total in the chosen files, and shows the top 20", async () => {
  const contents = { ...many(25, (at) => [`${at + 1}.ts`, "x".repeat(at + 1)]), "a.md": "x".repeat(99) };
  const lines = (await call("count_usage", { pattern: "x", file_pattern: "*.ts" }, contents)).split("\n");
  expect(lines.slice(0, 2)).toEqual(["325 matching lines in 25 files.", "25 25.ts"]);
  expect(lines.slice(20)).toEqual(["6 6.ts", "[5 more files not shown.]"]);
});

it("gives matching lines with their numbers, and says how many it leaves out", async () => {
  const contents = { "a.ts": "x".repeat(25), "b.ts": "y", "c.md": "z" };
  const lines = (await call("search_files", { pattern: ".", file_pattern: "*.ts" }, contents)).split("\n");
  expect(lines.slice(0, 2)).toEqual(["26 matching lines in 2 files.", "a.ts:1: x"]);
  expect(lines.slice(20)).toEqual(["a.ts:20: x", "b.ts:1: y", "[5 lines not shown. Narrow the pattern or the files.]"]);
});
