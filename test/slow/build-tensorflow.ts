// tfjs-node's binding, compiled from its npm sources against the C library in PyPI's CPU wheel. Linux and g++ only.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { addonVersion } from "../../lib/support/addons";
import { toolsRoot } from "../../lib/support/paths";
import { ensurePython } from "../../lib/support/python";

const WHEEL = "tensorflow-cpu==2.15.1";
const UNPACK = `import sys, zipfile
with zipfile.ZipFile(sys.argv[1]) as wheel:
    wanted = ("tensorflow/libtensorflow", "tensorflow/include/tensorflow/", "tensorflow/include/tsl/")
    wheel.extractall(".", [name for name in wheel.namelist() if name.startswith(wanted)])`;

/** Gives the package's folder, for REPLICATE_TENSORFLOW. */
export async function buildTensorflow() {
  const home = join(toolsRoot(), "tensorflow-from-source");
  const folder = join(home, "node_modules", "@tensorflow", "tfjs-node");
  if (existsSync(join(home, "built"))) return folder;
  rmSync(home, { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  const run = (command, ...args) => execFileSync(command, args, { cwd: home, stdio: "pipe" });
  const python = await ensurePython("oracles");

  run(
    "npm",
    "install",
    "--prefix=.",
    "--ignore-scripts",
    `@tensorflow/tfjs-node@${addonVersion("@tensorflow/tfjs-node-gpu")}`,
  );
  run(python, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", "--python-version=3.11", WHEEL);
  const wheel = readdirSync(home).find((name) => name.endsWith(".whl"));
  run(python, "-c", UNPACK, wheel);
  rmSync(join(home, wheel));

  const [library, output] = [join(home, "tensorflow"), join(folder, "lib", "napi-v8")];
  const nodeHeaders = join(dirname(dirname(realpathSync(process.execPath))), "include", "node");
  mkdirSync(output, { recursive: true });
  run(
    ...["g++", "-std=c++17", "-O1", "-shared", "-fPIC", `-I${nodeHeaders}`, `-I${join(library, "include")}`],
    ...["tfjs_backend.cc", "tfjs_binding.cc"].map((name) => join(folder, "binding", name)),
    ...[
      `-L${library}`,
      "-l:libtensorflow_cc.so.2",
      "-l:libtensorflow_framework.so.2",
      "-Xlinker",
      "-rpath",
      "-Xlinker",
      library,
    ],
    ...["-o", join(output, "tfjs_binding.node")],
  );
  writeFileSync(join(home, "built"), "");
  return folder;
}
