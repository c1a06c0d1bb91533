package recipes;

import dev.understudy.pool.WorkerPool;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;

public class ReplaceAnExecutor {
  public static void main(String[] args) throws Exception {
    try (WorkerPool pool = WorkerPool.create("jobs", 4)) {
      ExecutorService executor = pool; // was Executors.newFixedThreadPool(4)
      Future<Integer> answer = executor.submit(() -> 6 * 7);
      System.out.println(answer.get());

      System.out.println(pool.map(List.of("a", "bb", "ccc"), String::length));
    }
  }
}
