package dev.understudy.actor;

import dev.understudy.blocking.Blocking;
import dev.understudy.fixtures.Rig;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;

/** What the tests of a whole JVM run in one. The first argument names the program. */
final class Programs {
  private Programs() {}

  public static void main(String[] arguments) throws Exception {
    switch (arguments[0]) {
      case "stuck" -> stuck();
      case "exit" -> exitInAHandler();
      case "hook" -> drainOnExit();
      case "unhook" -> unhook();
      case "open" -> outliveMain(false);
      case "daemon" -> outliveMain(true);
      case "asks" -> largeReplies();
      case "pause" -> pause();
      case "slow-close" -> slowClose();
      default -> throw new IllegalArgumentException(arguments[0]);
    }
  }

  private static void run(ActorSystem system, String name, Puppet.Step step) {
    system.spawn(ActorSpec.<Object>of(name, () -> (m, context) -> step.run(context))).tell("go");
  }

  private static void stuck() {
    ActorSystem system = ActorSystem.create();
    Hold hold = new Hold();
    run(
        system,
        "stubborn",
        context -> {
          context.after(Stage.HOUR, "tick");
          hold.ignoringInterrupts();
        });
    hold.awaitEntered();
    System.out.println(system.shutdown(Duration.ofMillis(200)));
  }

  private static void exitInAHandler() {
    run(ActorSystem.builder().shutdownHook(Stage.HOUR).build(), "exit", context -> System.exit(3));
  }

  private static void drainOnExit() {
    ActorSystem system = ActorSystem.builder().daemon(true).shutdownHook(Stage.HOUR).build();
    run(
        system,
        "slow",
        context -> {
          Rig.until(((Cell<?>) context.self())::isClosed);
          System.out.println("drained");
        });
  }

  private static void unhook() {
    WeakReference<ActorSystem> system = closedSystemWithAHook();
    Rig.until(
        () -> {
          System.gc();
          return system.refersTo(null);
        });
    System.out.println("collected");
  }

  private static WeakReference<ActorSystem> closedSystemWithAHook() {
    try (ActorSystem system = ActorSystem.builder().shutdownHook(Stage.HOUR).build()) {
      run(system, "actor", context -> {});
      return new WeakReference<>(system);
    }
  }

  private static void outliveMain(boolean daemon) {
    ActorSystem system = ActorSystem.builder().daemon(daemon).build();
    Thread main = Thread.currentThread();
    run(
        system,
        "late",
        context -> {
          main.join();
          if (System.in.read() == -1) {
            System.out.println("still here");
          }
          system.close();
        });
  }

  private static void largeReplies() {
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Reply<byte[]>> source =
          system.spawn(ActorSpec.of(() -> (reply, context) -> reply.complete(new byte[100_000])));
      long bytes = 0;
      for (int i = 0; i < 10_000; i++) {
        bytes += source.<byte[]>ask(reply -> reply, Stage.HOUR).join().length;
      }
      Rig.until(() -> system.root.engine.timers.size() == 0);
      System.out.println(bytes + " bytes");
    }
  }

  /** Keeps one call running from before a pause of the JVM until just after it. */
  private static void pause() {
    ActorSystem system =
        ActorSystem.builder().stallThreshold(Lane.shared(), Duration.ofSeconds(2)).build();
    run(
        system,
        "paused",
        context -> {
          System.out.println("ready");
          int unused = System.in.read();
          CountDownLatch sampled = new CountDownLatch(1);
          system.root.engine.timers.schedule(120_000_000, sampled::countDown);
          sampled.await();
        });
    system.close();
    System.out.println(system.totals());
  }

  private static void slowClose() {
    try (ActorSystem system = ActorSystem.create()) {
      run(system, "straggler", context -> Blocking.call(System.in::read));
    }
  }
}
