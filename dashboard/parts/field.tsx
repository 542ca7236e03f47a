import type { InputHTMLAttributes } from "preact";
import { useId } from "preact/hooks";

interface Props extends Pick<InputHTMLAttributes, "required" | "pattern" | "title" | "min" | "max" | "step"> {
  readonly label: string;
  readonly value: string;
  readonly isNumber?: boolean;
  onChange(value: string): void;
}

export function Field({ label, onChange, isNumber, ...rest }: Props) {
  const id = useId();
  const shared = { ...rest, id, onInput: ({ target }: Event) => onChange((target as HTMLInputElement).value) };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {isNumber ? <input type="number" step="any" {...shared} /> : <input {...shared} />}
    </div>
  );
}

/** The entries of a list that is typed one to a line. */
export const linesOf = (text: string): string[] => text.split("\n").flatMap((line) => line.trim() || []);

/** A form's `onSubmit` that stays on the page. */
export function submitting(act: () => unknown): (event: Event) => void {
  return (event) => {
    event.preventDefault();
    act();
  };
}
