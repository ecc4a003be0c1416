import type { JSX } from "react";
import type { SideBySide } from "../generated/api";
import { Rich, Table } from "./basics";

export function ComparisonTable({ of, table }: { of: string; table: SideBySide }): JSX.Element {
  return (
    <Table className="even" columns={[of, ...table.columns]}>
      {table.rows.map(({ aspect, cells }) => (
        <tr key={aspect}>
          <th scope="row">{aspect}</th>
          {cells.map((cell, index) => (
            <td key={index}>
              <Rich text={cell} />
            </td>
          ))}
        </tr>
      ))}
    </Table>
  );
}
