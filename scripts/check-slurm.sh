#!/usr/bin/env bash
# Starts a one-node Slurm on loopback, and runs scripts/check-slurm.js against it. It needs root and
# a built package, installs Slurm on Debian if need be, and stops only the daemons that it started.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PATH:/usr/sbin"

if [ "$(id -u)" != 0 ]; then
  echo 'The Slurm check must run as root.' >&2
  exit 1
fi
if ! type slurmctld slurmd sbatch munged >/dev/null 2>&1; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    slurmctld slurmd slurm-client munge >/dev/null
fi

site=$(mktemp -d)
chmod 755 "$site"
export SLURM_CONF="$site/slurm.conf"
daemons=()
finish() {
  local status=$?
  if [ $status != 0 ]; then tail -n 15 "$site"/*.log >&2 || true; fi
  if [ ${#daemons[@]} != 0 ]; then
    timeout 10 scancel --partition=main 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait "${daemons[@]}" || true
  fi
  rm -rf "$site"
}
trap finish EXIT

host=$(hostname -s)
read -r controller_port node_port < <(node --input-type=module -e "
  import { once } from 'node:events';
  import { createServer } from 'node:net';
  const servers = [0, 1].map(() => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  console.log(servers.map((server) => server.address().port).join(' '));
  for (const server of servers) server.close();")
mkdir "$site/state" "$site/spool"
echo 'CgroupPlugin=cgroup/v1' >"$site/cgroup.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$site/munge.socket
SlurmUser=root
StateSaveLocation=$site/state
SlurmdSpoolDir=$site/spool
SlurmctldPidFile=$site/slurmctld.pid
SlurmdPidFile=$site/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=4
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

# Retries a command for up to a minute.
await() {
  for _ in $(seq 300); do
    if "$@"; then return; fi
    sleep 0.2
  done
  echo "Gave up waiting for: $*" >&2
  return 1
}
is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }

(umask 077 && head -c 128 /dev/urandom >"$site/munge.key")
munged --foreground --force --key-file="$site/munge.key" --socket="$site/munge.socket" \
  --pid-file="$site/munge.pid" --seed-file="$site/munge.seed" >"$site/munge.log" 2>&1 &
daemons+=($!)
await test -S "$site/munge.socket"
slurmctld -D >"$site/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$site/slurmd.log" 2>&1 &
daemons+=($!)
await is_idle

npx vitest run --project slurm
