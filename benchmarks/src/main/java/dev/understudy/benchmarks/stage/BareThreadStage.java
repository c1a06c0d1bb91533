package dev.understudy.benchmarks.stage;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;

/** The least that can wake an actor: a thread of its own, parked on a queue. */
final class BareThreadStage implements Stage<BareThreadStage.Sleeper> {
  static final class Sleeper extends Thread {
    private final Queue<Object> mail = new ConcurrentLinkedQueue<>();
    private final Script script;

    Sleeper(Script script) {
      this.script = script;
    }

    @Override
    public void run() {
      while (!isInterrupted() && !script.isDone()) {
        Object message = mail.poll();
        if (message == null) {
          LockSupport.park();
        } else {
          script.receive(message, this);
        }
      }
    }
  }

  private final List<Sleeper> started = new CopyOnWriteArrayList<>();

  @Override
  public List<Sleeper> spawnAll(List<? extends Script> scripts) {
    return scripts.stream().map(script -> spawnChild(this, script)).toList();
  }

  @Override
  public Sleeper spawnChild(Object context, Script script) {
    Sleeper sleeper = new Sleeper(script);
    started.add(sleeper);
    sleeper.start();
    return sleeper;
  }

  @Override
  public Sleeper self(Object context) {
    return (Sleeper) context;
  }

  @Override
  public void tell(Sleeper actor, Object message) {
    actor.mail.add(message);
    LockSupport.unpark(actor);
  }

  @Override
  public void awaitEnd(Sleeper actor) throws InterruptedException {
    actor.join(PATIENCE.toMillis());
  }

  @Override
  public void close() {
    started.forEach(Thread::interrupt);
  }
}
