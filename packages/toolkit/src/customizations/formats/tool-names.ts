import { CODING_TOOLS } from "@jumpseat/core";
import { wrongValue, type FrontMatter } from "./front-matter.ts";

/** One of Jumpseat's tools, for a coding agent or a conversation, or an MCP server's, as `server/tool` or `server/*`. */
export type ToolName = string;

const READ = ["view", "read_file", "list_structure"];
const FIND_FILES = ["glob", "find_files", "list_structure"];
const FIND_TEXT = ["grep", "search_files", "count_usage", "search_code"];
/** A conversation changes files by running `fix`, which asks first. */
const EDIT = ["create", "edit", "run_command"];
const GITHUB_READS = [
  "read_issue",
  "search_issues",
  "read_diff",
  "read_checks",
  "search_code",
  "list_commits",
  "list_releases",
];
const GITHUB_WRITES = ["add_comment", "create_issue", "update_issue"];

export const READ_ONLY_TOOLS = [
  ...new Set([...READ, ...FIND_FILES, ...FIND_TEXT, ...GITHUB_READS, "web_fetch", "ask_user"]),
];
const OWN_TOOLS = new Set([...CODING_TOOLS, ...READ_ONLY_TOOLS, ...GITHUB_WRITES, "run_command"]);

/** The names in GitHub's aliases, VS Code's tools and tool sets, and GitHub's MCP server, and what each enables. */
const ALIASES: [names: string, tools: ToolName[]][] = [
  ["read view readFile NotebookRead", READ],
  ["search", [...FIND_FILES, ...FIND_TEXT]],
  ["codebase semantic_search", [...READ, ...FIND_FILES, ...FIND_TEXT]],
  ["glob fileSearch file_search listDirectory list_dir findTestFiles", FIND_FILES],
  ["grep textSearch grep_search usages", FIND_TEXT],
  ["edit editFiles MultiEdit Write NotebookEdit editNotebook", EDIT],
  ["createFile create_file", ["create", "run_command"]],
  ["execute shell powershell terminal terminalCommand runCommands runInTerminal run_in_terminal", ["bash"]],
  ["web fetch WebFetch fetch_webpage", ["web_fetch"]],
  ["askQuestions AskUserQuestion", ["ask_user"]],
  ["changes get_pull_request_diff get_pull_request_files", ["read_diff"]],
  ["githubRepo githubTextSearch", ["search_code"]],
  ["github", [...GITHUB_READS, ...GITHUB_WRITES, "read_file"]],
  ["get_file_contents", ["read_file", "list_structure"]],
  ["issue_read issue_fetch get_issue get_issue_comments get_pull_request get_pull_request_comments", ["read_issue"]],
  ["pull_request_read activePullRequest openPullRequest", ["read_issue", "read_diff", "read_checks"]],
  ["list_issues list_pull_requests search_pull_requests", ["search_issues"]],
  ["get_pull_request_status get_job_logs", ["read_checks"]],
  ["get_commit", ["list_commits"]],
  ["get_latest_release get_release_by_tag", ["list_releases"]],
  ["add_issue_comment", ["add_comment"]],
  ["issue_write", ["create_issue", "update_issue"]],
];
const TOOLS_BY_ALIAS = new Map(
  ALIASES.flatMap(([names, tools]) => names.split(" ").map((name) => [name.toLowerCase(), tools] as const)),
);

/** The prefixes of VS Code's own tools and of GitHub's. Any other prefix is an MCP server's name. */
const TOOL_SET = /^(?:read|search|edit|execute|web|vscode|runcommands|github(?:[./-].*)?|io\.github\.github\/.*)$/;

/** The tools that a file's `tools` leaves on. Undefined if it narrows nothing. */
export function readTools(frontMatter: FrontMatter): ToolName[] | undefined {
  // Claude's `Bash(git log:*)` allows some commands only. That cannot be enforced here, so it enables nothing.
  const names = frontMatter.list("tools")?.flatMap((item) => (item.includes("(") ? [] : item.split(/\s+/)));
  if (names?.some((name) => /^(?:\d+|true|false)$/i.test(name))) throw wrongValue("tools", "a list of names");
  if (!names || names.includes("*")) return undefined;
  const lower = names.map((name) => name.toLowerCase().replace(/^#(?:tool:)?/, ""));
  // Files that list VS Code's `search` beside these seldom list a tool to read with, and are useless without one.
  if (lower.includes("search") && lower.some((name) => /(?:editfiles|runcommands)$/.test(name))) lower.push("read");
  return [...new Set(lower.flatMap(toolsNamed))].sort();
}

/** Use it to filter the tools that a session would have anyway, so that a file can add none. */
export function allowsTool(tools: ToolName[] | undefined, name: string): boolean {
  const lower = name.toLowerCase();
  return tools?.some((tool) => tool === lower || (tool.endsWith("/*") && lower.startsWith(tool.slice(0, -1)))) ?? true;
}

function toolsNamed(name: string): ToolName[] {
  const slash = name.lastIndexOf("/");
  // An unknown name may be that of an MCP server, which stands for all its tools.
  if (slash < 0) return ownTools(name) ?? [`${name}/*`];
  const [prefix, tool] = [name.slice(0, slash), name.slice(slash + 1)];
  if (!TOOL_SET.test(prefix)) return [name];
  const isGitHub = prefix.includes("github");
  const tools = ownTools(tool !== "*" ? tool : isGitHub ? "github" : prefix) ?? [];
  // The operator may have added GitHub's MCP server too.
  return isGitHub ? [...tools, name] : tools;
}

const ownTools = (name: string): ToolName[] | undefined =>
  TOOLS_BY_ALIAS.get(name) ?? (OWN_TOOLS.has(name) ? [name] : undefined);
