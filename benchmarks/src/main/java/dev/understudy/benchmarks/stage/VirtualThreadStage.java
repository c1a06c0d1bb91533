package dev.understudy.benchmarks.stage;

import com.google.common.util.concurrent.Uninterruptibles;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;

/**
 * A virtual thread an actor, over a queue of 1,024. The queue is linked, since an array of that
 * size would cost every actor 4 kB. Needs Java 21.
 */
final class VirtualThreadStage implements Stage<VirtualThreadStage.Loop> {
  private static final int CAPACITY = 1024;

  private final ThreadFactory threads = virtualThreads();
  private final Set<Loop> topLevel = ConcurrentHashMap.newKeySet();

  private static ThreadFactory virtualThreads() {
    try {
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      return (ThreadFactory)
          Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("virtual threads need Java 21 or later", e);
    }
  }

  @Override
  public List<Loop> spawnAll(List<? extends Script> scripts) {
    List<Loop> loops = scripts.stream().map(script -> spawnChild(this, script)).toList();
    topLevel.addAll(loops);
    return loops;
  }

  @Override
  public Loop spawnChild(Object context, Script script) {
    Loop loop = new Loop(script, threads);
    loop.thread.start();
    return loop;
  }

  @Override
  public Loop self(Object context) {
    return (Loop) context;
  }

  @Override
  public void tell(Loop actor, Object message) {
    try {
      actor.queue.put(message);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void awaitEnd(Loop actor) throws InterruptedException {
    actor.thread.join();
    topLevel.remove(actor);
  }

  @Override
  public void close() {
    topLevel.forEach(loop -> loop.thread.interrupt());
    topLevel.forEach(loop -> Uninterruptibles.joinUninterruptibly(loop.thread));
  }

  static final class Loop implements Runnable {
    private final BlockingQueue<Object> queue = new LinkedBlockingQueue<>(CAPACITY);
    private final Script script;
    private final Thread thread;

    Loop(Script script, ThreadFactory threads) {
      this.script = script;
      this.thread = threads.newThread(this);
    }

    @Override
    public void run() {
      try {
        do {
          script.receive(queue.take(), this);
        } while (!script.isDone());
      } catch (InterruptedException closing) {
        // The stage is closing.
      }
    }
  }
}
