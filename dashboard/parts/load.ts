import { useEffect, useRef, useState } from "preact/hooks";

export interface Load<Value> {
  readonly value?: Value;
  readonly error?: unknown;
  readonly isLoading: boolean;
  /** Loads again, and keeps the value on the screen meanwhile. */
  reload(): void;
}

interface Outcome<Value> {
  readonly key: string;
  readonly attempt: number;
  readonly value?: Value;
  readonly error?: unknown;
}

/** Loads at once, and again whenever `inputs` change as JSON. A value is never shown with inputs that it does not answer. */
export function useLoad<Value>(load: (signal: AbortSignal) => Promise<Value>, inputs: readonly unknown[]): Load<Value> {
  const key = JSON.stringify(inputs);
  const [attempt, setAttempt] = useState(0);
  const [outcome, setOutcome] = useState<Outcome<Value>>();
  useEffect(() => {
    const stop = new AbortController();
    const settle = (result: object) => stop.signal.aborted || setOutcome({ key, attempt, ...result });
    load(stop.signal).then(
      (value) => settle({ value }),
      (error) => settle({ error }),
    );
    return () => stop.abort();
  }, [key, attempt]);
  const known = outcome?.key === key ? outcome : undefined;
  const isLoading = known?.attempt !== attempt;
  return {
    value: known?.value,
    error: isLoading ? undefined : known.error,
    isLoading,
    reload: () => setAttempt((count) => count + 1),
  };
}

interface Action<Inputs extends unknown[], Value> {
  readonly value?: Value;
  readonly error?: unknown;
  readonly isBusy: boolean;
  /** Never rejects: a failure lands in `error`. Only the latest run counts. */
  run(...inputs: Inputs): Promise<void>;
}

/** Something that the user sets off, such as a form's request. */
export function useAction<Inputs extends unknown[], Value>(
  act: (...inputs: Inputs) => Promise<Value>,
): Action<Inputs, Value> {
  const [state, setState] = useState<{ value?: Value; error?: unknown; isBusy: boolean }>({ isBusy: false });
  const runs = useRef(0);
  async function run(...inputs: Inputs): Promise<void> {
    const mine = ++runs.current;
    setState({ isBusy: true });
    let outcome: object;
    try {
      outcome = { value: await act(...inputs) };
    } catch (error) {
      outcome = { error };
    }
    if (mine === runs.current) setState({ ...outcome, isBusy: false });
  }
  return { ...state, run };
}
