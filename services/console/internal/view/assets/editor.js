// Colours and line numbers for the text areas that hold XML or SQL.
"use strict";

{
  const maxLength = 100_000; // beyond it, painting would slow down typing
  const keywords = `select from where and or not null is in as on join left right inner outer using group order by having limit
    offset insert into values update set delete returning create alter drop table index primary key references default
    with case when then else end distinct union exists like ilike begin commit rollback conflict do`.split(/\s+/).join("|");
  const sql = String.raw`(?<string>'[^'\n<]*')|(?<variable>\$\w+)|(?<keyword>\b(?:${keywords})\b(?!="))`;
  const grammars = {
    sql: new RegExp(String.raw`(?<comment>--.*)|${sql}`, "gi"),
    // The text of a Desc is prose, though it has words that SQL has too.
    xml: new RegExp(String.raw`(?<comment><!--[^]*?-->|(?<=<Desc>)[^<]+)|(?<element></?[\w:]+|/?>)|(?<value>"[^"\n]*")|${sql}`, "gi"),
  };

  function paint(copy, text, grammar, marked) {
    const lines = [document.createElement("div")];
    const add = (piece, kind) =>
      piece.split("\n").forEach((part, i) => {
        if (i > 0) lines.push(document.createElement("div"));
        const span = lines.at(-1).appendChild(document.createElement("span"));
        span.className = kind === "value" ? "string" : kind;
        span.textContent = part;
      });
    let end = 0;
    for (const match of text.length > maxLength ? [] : text.matchAll(grammar)) {
      add(text.slice(end, match.index), "");
      add(match[0], Object.keys(match.groups).find((kind) => match.groups[kind]));
      end = match.index + match[0].length;
    }
    add(text.slice(end), "");
    for (const line of marked) lines[line - 1]?.classList.add("marked");
    copy.replaceChildren(...lines);
  }

  for (const editor of document.querySelectorAll(".editor")) {
    const area = editor.querySelector("textarea");
    if (area.value.length > maxLength) continue;
    const copy = editor.insertBefore(document.createElement("pre"), area);
    const grammar = grammars[editor.dataset.language];
    copy.ariaHidden = "true";
    paint(copy, area.value, grammar, [...editor.parentElement.querySelectorAll("[data-line]")].map((problem) => problem.dataset.line));
    area.addEventListener("input", () => paint(copy, area.value, grammar, []));
  }
}
