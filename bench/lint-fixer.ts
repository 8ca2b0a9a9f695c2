// What the scripted model of bench/lint.ts runs in the sandbox: fixes that keep the code's meaning, and no others.
// Usage: node lint-fixer.mjs <file>...
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Linter } from "eslint";

const { default: settings } = await import(pathToFileURL("eslint.config.mjs").href);
const linter = new Linter();
const PASSES = 10;

const isPlain = (node) =>
  ["Identifier", "ThisExpression", "Literal"].includes(node.type) ||
  (node.type === "MemberExpression" && isPlain(node.object) && isPlain(node.property));
const contains = (outer, inner) => outer.range[0] <= inner.range[0] && inner.range[1] <= outer.range[1];

/** Builds an ESLint rule that autofixes the nodes that the project's own rules reported. */
function createFixRule(problems) {
  return {
    meta: { fixable: "code" },
    create({ sourceCode, report }) {
      const text = (node) => sourceCode.getText(node);
      const replace = (node, by, range = node.range) =>
        report({ node, message: "Fix", fix: (fixer) => fixer.replaceTextRange(range, by) });
      const flagged = (rule, node) =>
        problems.some(({ ruleId, line, column }) => {
          const at = ruleId === rule && sourceCode.getIndexFromLoc({ line, column: column - 1 });
          return at !== false && contains(node, { range: [at, at] });
        });

      return {
        'BinaryExpression[operator=/^[!=]=$/][right.raw="null"]'(node) {
          if (!flagged("eqeqeq", node) || !isPlain(node.left)) return;
          const [is, joint] = node.operator === "==" ? ["===", "||"] : ["!==", "&&"];
          replace(node, `(${text(node.left)} ${is} null ${joint} ${text(node.left)} ${is} undefined)`);
        },
        "AssignmentExpression.test"(node) {
          if (flagged("no-cond-assign", node)) replace(node, `(${text(node)})`);
        },
        'CatchClause[param.type="Identifier"]'(node) {
          if (flagged("no-unused-vars", node.param)) replace(node, "catch ", [node.range[0], node.body.range[0]]);
        },
        'VariableDeclarator:matches([init.type="Literal"], [init.properties.length=0])'(node) {
          if (flagged("no-useless-assignment", node.id)) replace(node, text(node.id));
        },
        'UpdateExpression[prefix=false][argument.type="Identifier"]'(node) {
          if (flagged("no-useless-assignment", node)) replace(node, text(node.argument));
        },
        // Split the declaration, because ESLint can fix `prefer-const` once each variable has its own statement.
        ":matches(Program, BlockStatement) > VariableDeclaration[declarations.length>1]"(node) {
          const names = node.declarations;
          if (!names.some(({ id }) => flagged("prefer-const", id)) || sourceCode.getCommentsInside(node).length > 0)
            return;
          const indent = " ".repeat(node.loc.start.column);
          replace(node, names.map((each) => `${node.kind} ${text(each)};`).join(`\n${indent}`));
        },
        // Replace each `var` with a `let` at the top of its function and an assignment in its original place.
        ":function > BlockStatement"(body) {
          const variables = sourceCode
            .getScope(body)
            .variables.filter(({ defs }) => defs.length > 0 && defs.every(({ parent }) => parent?.kind === "var"));
          const nodes = [...new Set(variables.flatMap(({ defs }) => defs.map(({ parent }) => parent)))];
          const isSimple = (node) =>
            node.parent.left !== node &&
            node.declarations.every(({ id }) => variables.some(({ name }) => name === id.name));
          if (nodes.length === 0 || !nodes.every(isSimple)) return;
          const assignments = (node) => {
            const list = node.declarations.flatMap((each) => (each.init ? text(each) : [])).join(", ");
            return node.parent.init === node ? list : `${list};`;
          };
          const first = body.body.find(({ directive }) => !directive);
          const top = `let ${variables.map(({ name }) => name).join(", ")};\n${" ".repeat(first.loc.start.column)}`;
          const fix = (fixer) => [
            fixer.insertTextBefore(first, top),
            ...nodes.map((node) => fixer.replaceText(node, assignments(node))),
          ];
          report({ node: body, message: "Fix", fix });
        },
      };
    },
  };
}

function fixOnce(code, file) {
  const rule = createFixRule(linter.verify(code, settings, file));
  const own = { plugins: { bench: { rules: { fix: rule } } }, rules: { "bench/fix": 2 } };
  // Fixes are applied from the end of the file, so that earlier offsets stay valid. An overlapping fix waits for the
  // next pass.
  const fixes = linter
    .verify(code, [...settings, own], file)
    .flatMap(({ ruleId, fix }) => (ruleId === "bench/fix" ? fix : []));
  let edge = Infinity;
  for (const { range, text } of fixes.sort((a, b) => b.range[0] - a.range[0])) {
    if (range[1] > edge) continue;
    code = code.slice(0, range[0]) + text + code.slice(range[1]);
    edge = range[0];
  }
  return linter.verifyAndFix(code, settings, file).output;
}

for (const file of process.argv.slice(2)) {
  let code = readFileSync(file, "utf8");
  for (let pass = 0, last; pass < PASSES && code !== last; pass++) [last, code] = [code, fixOnce(code, file)];
  writeFileSync(file, code);
}
