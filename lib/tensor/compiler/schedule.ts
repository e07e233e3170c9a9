// Turns a graph into the list of ONNX operators that computes it.
import { type Attributes, consumersOf, integers, liveNodes, type Node } from "./graph";
import { ELEMENT_TYPES, type Model, type Operator } from "./onnx";

function nameOf(x: Node): string {
  return x.op === "Input" ? (x.attributes.name as string) : `v${x.id}`;
}

/** The slices along `axis` that cut `source` up exactly, in order; one `Split` then makes them all. */
function partition(source: Node, axis: number, users: readonly Node[]): readonly Node[] {
  const startOf = (part: Node): number => part.attributes.start as number;
  const slices = users.filter((user) => user.op === "Slice" && user.attributes.axis === axis);
  let end = 0;
  const parts = slices
    .sort((a, b) => startOf(a) - startOf(b))
    .filter((part) => startOf(part) === end && (end += part.shape[axis]) > 0);
  return end === source.shape[axis] ? parts : [];
}

export function schedule(outputs: readonly Node[]): Model {
  const nodes = liveNodes(outputs);
  const consumers = consumersOf(nodes);
  const constants = new Set<Node>();
  const operators: Operator[] = [];
  const made = new Set<Node>();
  const partitions = new Map<string, readonly Node[]>();

  function emit(op: string, inputs: readonly Node[], results: readonly string[], attributes: Attributes = {}): void {
    for (const source of inputs) if (source.op === "Constant") constants.add(source);
    operators.push({
      op,
      inputs: inputs.map(nameOf),
      outputs: results,
      attributes,
      dtype: inputs[op === "Where" ? 1 : 0].dtype,
    });
  }

  function emitSlice(part: Node): void {
    const [source] = part.inputs;
    const { axis, start } = part.attributes as { axis: number; start: number };
    const key = `${source.id}/${axis}`;
    const parts = partitions.get(key) ?? partition(source, axis, consumers.get(source) ?? []);
    partitions.set(key, parts);
    if (parts.includes(part)) {
      emit("Split", [source, integers(parts.map((each) => each.shape[axis]))], parts.map(nameOf), { axis });
      for (const each of parts) made.add(each);
    } else {
      emit(
        "Slice",
        [source, integers([start]), integers([start + part.shape[axis]]), integers([axis])],
        [nameOf(part)],
      );
    }
  }

  for (const current of nodes) {
    const { op, inputs, shape, dtype, attributes } = current;
    const name = nameOf(current);
    if (inputs.length === 0 || made.has(current)) continue;
    if (op === "Slice") emitSlice(current);
    else if (op === "Reshape")
      emit(op, [inputs[0], integers(shape)], [name], shape.includes(0) ? { allowzero: 1 } : {});
    else if (op === "Expand") emit(op, [inputs[0], integers(shape)], [name]);
    else if (op === "Cast") emit(op, inputs, [name], { to: ELEMENT_TYPES[dtype] });
    else if (op === "TopK") emit(op, inputs, [name, `${name}/1`]);
    else if (op === "Pick")
      operators.push({ op: "Identity", inputs: [`${nameOf(inputs[0])}/1`], outputs: [name], attributes: {} });
    else emit(op, inputs, [name], attributes);
  }
  // A model's output must be the result of an operator.
  const outputNames = outputs.map((output) => {
    if (output.inputs.length > 0) return nameOf(output);
    emit("Identity", [output], [`${nameOf(output)}/copy`]);
    return `${nameOf(output)}/copy`;
  });

  return {
    operators,
    constants: [...constants].map((x) => ({ ...x, name: nameOf(x) })),
    inputs: nodes.filter((x) => x.op === "Input").map((x) => ({ ...x, name: nameOf(x) })),
    outputs: outputs.map((x, index) => ({ ...x, name: outputNames[index] })),
  };
}
