// Markdown with mathematics, as HTML that runs nothing and fetches nothing.
import katexPlugin from "@vscode/markdown-it-katex";
import katex from "katex";
import MarkdownIt from "markdown-it";

/** The tags that `escapeMarkdown` writes. Any other is shown as text. */
const OWN_TAGS = /^(<br>|<\/?span>)$/;

export const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** As git hosts name a heading's anchor. */
export const slug = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");

const markdown = new MarkdownIt({ html: true }).disable("html_block").use(katexPlugin, { katex, strict: false });
markdown.renderer.rules.html_inline = (tokens, at) =>
  OWN_TAGS.test(tokens[at].content) ? tokens[at].content : escapeHtml(tokens[at].content);
markdown.renderer.rules.table_open = () => '<div class="scrolls"><table>';
markdown.renderer.rules.table_close = () => "</table></div>";

/** @param target where a relative link or picture lies in the site. Without one, only its text is kept. */
export function renderMarkdown(text: string, target: (href: string) => string | undefined = () => undefined): string {
  const tokens = markdown.parse(text, {});
  for (const [at, block] of tokens.entries()) {
    if (block.type === "heading_open") block.attrSet("id", slug(tokens[at + 1].content));
    for (const token of block.children ?? []) {
      const attribute = token.type === "image" ? "src" : token.type === "link_open" ? "href" : undefined;
      const given = attribute && String(token.attrGet(attribute));
      if (!attribute || !given || (attribute === "href" && /^(https?:|#)/.test(given))) continue;
      const found = target(given);
      if (found) token.attrSet(attribute, found);
      else if (attribute === "href") token.attrs = null;
      else Object.assign(token, { type: "text", children: null });
    }
  }
  return markdown.renderer.render(tokens, markdown.options, {});
}
