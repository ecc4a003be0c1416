import { type JSX, useEffect, useState } from "react";

/** WebKit lets a page write the clipboard after a wait only if it is handed the promise during the click. */
function write(text: string | Promise<string>): Promise<void> {
  if (typeof text === "string") return navigator.clipboard.writeText(text);
  const blob = text.then((value) => new Blob([value], { type: "text/plain" }));
  return navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
}

/** Returns what to show for a moment after a copy, and the function that copies. */
export function useCopy(): [string | null, (text: string | Promise<string>) => void] {
  const [outcome, setOutcome] = useState<string | null>(null);
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(null), 2000);
    return () => clearTimeout(timer);
  }, [outcome]);
  const copy = (text: string | Promise<string>): void =>
    void write(text).then(
      () => setOutcome("Copied"),
      () => setOutcome("Could not copy"),
    );
  return [outcome, copy];
}

export function CopyButton(props: {
  text: string | (() => Promise<string>);
  label?: string;
  className?: string;
}): JSX.Element {
  const [outcome, copy] = useCopy();
  const { text } = props;
  return (
    <button
      type="button"
      className={props.className ?? "button"}
      aria-live="polite"
      onClick={() => copy(typeof text === "string" ? text : text())}
    >
      {outcome ?? props.label ?? "Copy"}
    </button>
  );
}

/** An ID with a way to copy it. */
export function Copyable({ value }: { value: string }): JSX.Element {
  return (
    <>
      <code>{value}</code> <CopyButton text={value} className="link" />
    </>
  );
}

export function CodeBlock({ text, label }: { text: string; label: string }): JSX.Element {
  return (
    <pre className="code" tabIndex={0} role="group" aria-label={label}>
      {text}
    </pre>
  );
}
