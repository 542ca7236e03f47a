import { useLayoutEffect, useState } from "preact/hooks";

const STORED_AS = "sumprod-theme";

/** The theme is the system's until the user picks the other. */
export function ThemeSwitch() {
  const [picked, setPicked] = useState(localStorage.getItem(STORED_AS));
  useLayoutEffect(() => {
    if (picked) document.documentElement.dataset.theme = picked;
  }, [picked]);
  const isDark = picked ? picked === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const other = isDark ? "light" : "dark";
  function flip(): void {
    localStorage.setItem(STORED_AS, other);
    setPicked(other);
  }
  return (
    <button type="button" class="quiet" aria-label={`Switch to the ${other} theme`} title="Theme" onClick={flip}>
      <svg width="16" height="16" viewBox="0 0 16 16" aria-hidden="true" display="block">
        <circle cx="8" cy="8" r="6.5" fill="none" stroke="currentColor" stroke-width="1.5" />
        <path d="M8 1.5a6.5 6.5 0 0 1 0 13z" fill="currentColor" />
      </svg>
    </button>
  );
}
