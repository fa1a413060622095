#!/usr/bin/env bash
# Starts or stops a cluster on loopback: a Spark master, two Spark workers of one core each, and HDFS.
# Spark is SPARK_HOME, or else the pyspark of HALFSPACE_PYTHON. HDFS comes from Maven.
# "mend" starts again the Spark workers that a test has killed.
# While it runs, .cache/cluster/cluster.json holds its addresses, and the logs lie beside that.
set -euo pipefail
cd "$(dirname "$0")/.."
state="$PWD/.cache/cluster"
jars="$PWD/.cache/hdfs-jars"

# Each daemon names the state folder on its command line, which tells it from a stranger that got its process id.
is_ours() { ps -ww -o args= -p "$1" | grep -qF -- "$state"; }

stop() {
  [ -d "$state/pids" ] || return 0
  local pid
  for pid in $(find "$state/pids" -type f -exec cat {} +); do
    # A daemon leads a process group, which holds its executors too.
    if is_ours "$pid"; then kill -KILL -- "-$pid"; fi
  done
  rm -rf "$state/pids" "$state/cluster.json" "$state/hdfs" "$state/tmp"
}

# In a session of its own, a daemon is spared the hang-up that the kernel sends to an orphaned group with a stopped member.
launch() {
  local name=$1
  shift
  : >"$state/$name.log"
  setsid "${JAVA_HOME:+$JAVA_HOME/bin/}java" -Xmx512m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Djava.io.tmpdir="$state/tmp" "$@" \
    </dev/null >>"$state/$name.log" 2>&1 &
  echo $! >"$state/pids/$name"
}

# Prints the first match of a pattern in a daemon's log, once there is one.
await() {
  for _ in $(seq 450); do
    grep -m1 -oE "$2" "$state/$1.log" && return
    sleep 0.2
  done
  echo "$1 did not start:" >&2
  tail -n 20 "$state/$1.log" >&2
  return 1
}

find_spark() {
  SPARK_HOME=${SPARK_HOME:-$("${HALFSPACE_PYTHON:-python3}" -c 'import pyspark; print(pyspark.__path__[0])')}
  export SPARK_HOME SPARK_LOCAL_IP=127.0.0.1 SPARK_SCALA_VERSION=2.13 SPARK_LOCAL_DIRS="$state/tmp"
}

master_url() { await master 'spark://127.0.0.1:[0-9]+'; }

start_workers() {
  local master worker
  master=$(master_url)
  for worker in worker-1 worker-2; do
    if [ -f "$state/pids/$worker" ] && is_ours "$(cat "$state/pids/$worker")"; then continue; fi
    launch "$worker" -cp "$SPARK_HOME/jars/*" org.apache.spark.deploy.worker.Worker \
      --host 127.0.0.1 --webui-port 0 --cores 1 --memory 6g --work-dir "$state/$worker" "$master"
  done
  for worker in worker-1 worker-2; do await "$worker" 'Successfully registered' >/dev/null; done
}

start() {
  stop
  rm -rf "$state"
  mkdir -p "$state/tmp" "$state/pids"
  trap stop EXIT
  find_spark
  if ! cmp -s test/cluster/pom.xml "$jars/pom.xml"; then
    rm -rf "$jars"
    mvn --quiet --batch-mode --file test/cluster/pom.xml dependency:copy-dependencies -DoutputDirectory="$jars" >&2
    cp test/cluster/pom.xml "$jars"
  fi

  launch hdfs -cp "$jars/*" -Dtest.build.data="$state/hdfs" org.apache.hadoop.test.MiniDFSClusterManager \
    -format -writeDetails "$state/hdfs.log" -D dfs.replication=1
  launch master -cp "$SPARK_HOME/jars/*" -Dspark.master.rest.enabled=false org.apache.spark.deploy.master.Master \
    --host 127.0.0.1 --port 0 --webui-port 0
  start_workers
  local port
  port=$(await hdfs '"namenode_port":[0-9]+')

  printf '{"master": "%s", "hdfs": "hdfs://127.0.0.1:%s", "sparkHome": "%s"}\n' "$(master_url)" "${port#*:}" "$SPARK_HOME" |
    tee "$state/cluster.json"
  trap - EXIT
}

case "${1:-}" in
  start) start ;;
  mend)
    find_spark
    start_workers
    ;;
  stop) stop ;;
  *)
    echo "usage: $0 start|mend|stop" >&2
    exit 2
    ;;
esac
