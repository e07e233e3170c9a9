import assert from "node:assert/strict";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { runCommand, scratchFolder, startCommand } from "../support/command";

const FRAGILE = `
import os
import gymnasium
from gymnasium.envs.classic_control import PendulumEnv

class Fragile(PendulumEnv):
    def step(self, action):
        if os.path.exists("break"):
            raise RuntimeError("the rod snapped")
        return super().step(action)

gymnasium.register("Fragile-v0", entry_point=Fragile, max_episode_steps=70)
`;

test("when a user's simulator crashes, train says why, and resumes from its checkpoint to the same bits", async (t) => {
  const [workspace, other] = [scratchFolder(t), scratchFolder(t)];
  for (const folder of [workspace, other]) writeFileSync(join(folder, "fragile.py"), FRAGILE);
  const settings = ["hidden=8", "batchSize=8", "evaluationEpisodes=1"].flatMap((setting) => ["--set", setting]);
  const args = [
    "train",
    "sac",
    "--env",
    "gym:fragile:Fragile-v0",
    "--steps",
    "2500",
    ...settings,
    "--out",
    "run",
    "--json",
  ];
  const checkpoint = join(workspace, "run", "checkpoint.bin");

  const command = startCommand(args, { workspace, env: { REPLICATE_CHECKPOINT_SECONDS: "0.1" } });
  await command.until(() => existsSync(checkpoint));
  writeFileSync(join(workspace, "break"), "");
  const crashed = await command.finished;
  assert.equal(crashed.code, 1);
  assert.match(crashed.stderr, /RuntimeError: the rod snapped/);
  assert.ok(existsSync(checkpoint));

  rmSync(join(workspace, "break"));
  const [resumed, unbroken] = await Promise.all(
    [workspace, other].map((folder) => runCommand(args, { workspace: folder })),
  );
  assert.equal(resumed.json().weightsSha256, unbroken.json().weightsSha256);
});

test("MuJoCo's cheetah trains without a warning, and leaves no log in the user's folder", async (t) => {
  const workspace = scratchFolder(t);
  const args = "train sac --env gym:HalfCheetah-v5 --steps 2 --set evaluationEpisodes=1 --out run".split(" ");
  const { code, stderr } = await runCommand(args, { workspace });
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stderr, /deprecated/);
  assert.ok(!existsSync(join(workspace, "MUJOCO_LOG.TXT")));
});
