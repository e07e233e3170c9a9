// `npm run slurm -- COMMAND…` runs a command beside a real Slurm of one node, which lives in a temporary folder and
// listens on loopback alone. It needs Debian's slurmctld, slurmd, slurm-client and munge.
import { type ChildProcess, execFileSync, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { hostname, tmpdir, userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runTool } from "../tasks/tool";

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

/** Arrays are kept short, so that their limit is met. The partition `urgent` pre-empts the other. */
async function configuration(folder: string): Promise<string> {
  const { username } = userInfo();
  return `ClusterName=replicate
SlurmctldHost=${hostname().split(".")[0]}(127.0.0.1)
SlurmctldPort=${await freePort()}
SlurmdPort=${await freePort()}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${join(folder, "munge.socket")},cred_expire=5
StateSaveLocation=${join(folder, "state")}
SlurmdSpoolDir=${join(folder, "spool")}
SlurmctldPidFile=${join(folder, "slurmctld.pid")}
SlurmdPidFile=${join(folder, "slurmd.pid")}
SlurmctldLogFile=${join(folder, "slurmctld.log")}
SlurmdLogFile=${join(folder, "slurmd.log")}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,bf_interval=2
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
MaxArraySize=4
ReturnToService=2
NodeName=node NodeHostname=${hostname().split(".")[0]} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000 State=UNKNOWN
PartitionName=main Nodes=node Default=YES MaxTime=60 PriorityTier=1
PartitionName=urgent Nodes=node MaxTime=60 PriorityTier=2
`;
}

export async function withSlurm([command, ...args]: string[]): Promise<number> {
  if (command === undefined) throw new Error("Name a command, as in: npm run slurm -- npm test -- test/slurm");
  const folder = mkdtempSync(join(tmpdir(), "replicate-slurm-"));
  const inFolder = (name: string): string => join(folder, name);
  const env = { ...process.env, SLURM_CONF: inFolder("slurm.conf"), PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const daemons: ChildProcess[] = [];
  const output = (...words: string[]): string =>
    spawnSync(words[0], words.slice(1), { env, encoding: "utf8" }).stdout ?? "";
  async function start(words: string[], isUp: () => boolean): Promise<void> {
    const daemon = spawn(words[0], words.slice(1), { env, stdio: "ignore" });
    await once(daemon, "spawn").catch(() => {
      throw new Error(`${words[0]} is not installed. On Debian: apt install slurmctld slurmd slurm-client munge`);
    });
    daemons.unshift(daemon);
    for (const deadline = Date.now() + 120_000; !isUp(); await sleep(200)) {
      if (daemon.exitCode === null && Date.now() < deadline) continue;
      const log = inFolder(`${words[0]}.log`);
      throw new Error(`${words[0]} did not start.\n${existsSync(log) ? readFileSync(log, "utf8").slice(-2000) : ""}`);
    }
  }
  const tidy = (): void => {
    for (const daemon of daemons) daemon.kill();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  };
  // A signal ends this process from inside `runTool`.
  process.on("exit", tidy);

  chmodSync(folder, 0o755);
  for (const name of ["state", "spool"]) mkdirSync(inFolder(name));
  writeFileSync(inFolder("munge.key"), randomBytes(128), { mode: 0o600 });
  writeFileSync(env.SLURM_CONF, await configuration(folder));
  writeFileSync(inFolder("cgroup.conf"), "CgroupPlugin=cgroup/v1\n");
  const munge = {
    socket: "munge.socket",
    "key-file": "munge.key",
    "pid-file": "munged.pid",
    "seed-file": "munged.seed",
    "log-file": "munged.log",
  };
  try {
    await start(
      [
        "munged",
        "--foreground",
        "--force",
        ...Object.entries(munge).map(([flag, name]) => `--${flag}=${inFolder(name)}`),
      ],
      () => existsSync(inFolder("munge.socket")),
    );
    await start(["slurmctld", "-D"], () => output("scontrol", "ping").includes("UP"));
    await start(["slurmd", "-D", "-N", "node"], () =>
      output("sinfo", "--noheader", "--format=%T").startsWith("idle\n"),
    );
    const code = await runTool(command, args, env);
    execFileSync("scancel", ["--me"], { env });
    for (let turn = 0; turn < 200 && output("squeue", "--noheader") !== ""; turn++) await sleep(200);
    return code;
  } finally {
    for (const daemon of daemons) if (daemon.kill()) await once(daemon, "exit");
  }
}
