import { CategoryBars } from "./category-bars.js";
import type { Condition } from "./conditions.js";
import { Histogram } from "./histogram.js";
import type { Layout, Shape } from "./questions.js";

export interface ColumnProps {
  /** Given nothing. */
  readonly outline: Shape;
  /** Given the other columns' conditions. */
  readonly shape: Shape;
  readonly condition?: Condition;
  onChange(condition: Condition | undefined): void;
}

export function ColumnCard({ layout, ...props }: ColumnProps & { layout: Layout }) {
  const clearOnEscape = ({ key }: KeyboardEvent) => key === "Escape" && props.condition && props.onChange(undefined);
  return (
    <section
      class={props.condition ? "card column chosen" : "card column"}
      aria-label={layout.name}
      // A drag then leaves the focus here, where Escape is heard and Tab leads to the range's ends.
      tabIndex={-1}
      onKeyDown={clearOnEscape}
    >
      <h2 title={layout.name}>{layout.name}</h2>
      {"axis" in layout ? <Histogram {...layout} {...props} /> : <CategoryBars {...layout} {...props} />}
    </section>
  );
}
