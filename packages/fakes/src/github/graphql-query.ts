export type Arguments = Partial<Record<string, unknown>>;

/** A field with arguments, or a costly one, is a function. */
export interface GraphObject {
  __typename: string;
  [field: string]: unknown;
}

export class GraphError extends Error {
  constructor(
    message: string,
    readonly type?: string,
  ) {
    super(message);
  }
}

type Selection = { field: string; args: Arguments; children: Selection[] } | { onType: string; children: Selection[] };

/** Runs one query. It knows fields, arguments that are scalars or variables, and inline fragments. */
export function runQuery(query: string, variables: Arguments, root: GraphObject): unknown {
  const tokens = [...(query.slice(query.indexOf("{")).match(/"[^"]*"|\.{3}|\$?\w+|[^\s,]/g) ?? [])];

  function take(): string {
    const token = tokens.shift();
    if (token === undefined) throw new GraphError("Parse error on end of file");
    return token;
  }

  function listIn<T>(open: string, close: string, item: () => T): T[] {
    const items: T[] = [];
    if (tokens[0] !== open) return items;
    take();
    while (tokens.at(0) !== close) items.push(item());
    take();
    return items;
  }

  function argument(): [string, unknown] {
    const [name, , value] = [take(), take(), take()];
    return [name, value.startsWith("$") ? variables[value.slice(1)] : JSON.parse(value)];
  }

  function selection(): Selection {
    const field = take();
    if (field !== "...") {
      return { field, args: Object.fromEntries(listIn("(", ")", argument)), children: listIn("{", "}", selection) };
    }
    const [, onType] = [take(), take()];
    return { onType, children: listIn("{", "}", selection) };
  }

  return select(root, listIn("{", "}", selection));
}

function select(value: unknown, selections: Selection[]): unknown {
  if (Array.isArray(value)) return value.map((item) => select(item, selections));
  return typeof value === "object" && value
    ? Object.fromEntries(fieldsOf(value as GraphObject, selections))
    : (value ?? null);
}

function fieldsOf(object: GraphObject, selections: Selection[]): [string, unknown][] {
  return selections.flatMap((selection): [string, unknown][] => {
    if ("onType" in selection)
      return selection.onType === object.__typename ? fieldsOf(object, selection.children) : [];
    const { field, args, children } = selection;
    if (!(field in object)) throw new GraphError(`Field '${field}' doesn't exist on type '${object.__typename}'`);
    const value = object[field];
    return [
      [field, select(typeof value === "function" ? (value as (args: Arguments) => unknown)(args) : value, children)],
    ];
  });
}
