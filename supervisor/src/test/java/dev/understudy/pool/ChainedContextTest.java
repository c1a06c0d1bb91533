package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.MDC;

class ChainedContextTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void codeChainedOnAJobOrOnAskAllHasTheCallersContext() {
    ActorSystem system = rig.build(builder -> builder.propagate(Propagator.mdc()));
    WorkerPool jobs = WorkerPool.create(system, "jobs", 2);
    ActorSpec<Reply<String>> replica =
        ActorSpec.of("replicas", () -> (reply, context) -> reply.complete("here"));
    Pool<Reply<String>> replicas = Pool.create(system, replica, 2, Routing.broadcast());
    CompletableFuture<Boolean> release = new CompletableFuture<>();

    MDC.put("request", "X");
    CompletableFuture<Boolean> job = jobs.submit(() -> release.join());
    CompletableFuture<?> all = replicas.<String>askAll(reply -> reply, Rig.PATIENCE);
    MDC.clear();

    CompletableFuture<String> afterJob = job.thenApply(done -> MDC.get("request"));
    Rig.until(() -> jobs.active() == 1);
    release.complete(true);
    assertEquals("X", afterJob.join());
    assertEquals("X", all.thenApplyAsync(replies -> MDC.get("request")).join());
    Rig.until(() -> jobs.active() == 0);
  }
}
