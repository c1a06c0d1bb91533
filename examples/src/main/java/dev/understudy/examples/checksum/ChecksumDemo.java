package dev.understudy.examples.checksum;

import com.google.common.hash.HashCode;
import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import dev.understudy.actor.ActorSystem;
import dev.understudy.examples.support.ConsoleOption;
import dev.understudy.examples.support.Terminal;
import dev.understudy.examples.support.Values;
import dev.understudy.pool.MapOptions;
import dev.understudy.pool.Result;
import dev.understudy.pool.WorkerPool;
import java.io.IOException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Parallel map: a list goes in, and each item's result or exception comes out in the same order.
 */
@Command(
    name = "checksum",
    showDefaultValues = true,
    sortOptions = false,
    description = {
      "Prints the SHA-256 of every regular file, by parallel map.",
      "The lines are sorted, and sha256sum -c accepts them. No link is followed. If a file cannot be read, the others are done and the exit code is 1."
    })
public final class ChecksumDemo implements Callable<Integer> {
  @Parameters(
      paramLabel = "DIR",
      arity = "1..*",
      showDefaultValue = Visibility.NEVER,
      description = "Directories or files.")
  List<String> roots = List.of();

  @Option(
      names = "--workers",
      paramLabel = "N",
      converter = Values.Workers.class,
      description = "How many files to read at once.")
  int workers = Runtime.getRuntime().availableProcessors();

  @Mixin ConsoleOption console = new ConsoleOption();

  @Override
  public Integer call() throws InterruptedException {
    Listing listing = new Listing();
    roots.forEach(listing::add);
    List<Path> files = listing.sorted();

    List<Result<HashCode>> sums;
    try (ActorSystem system = ActorSystem.create();
        ProgressBar bar = new ProgressBar(files.size())) {
      console.show(system);
      WorkerPool pool = WorkerPool.create(system, "hashers", workers);
      sums =
          pool.mapAll(files, MapOptions.defaults().withProgress(bar::show), ChecksumDemo::sha256);
    }

    for (int i = 0; i < files.size(); i++) {
      Path file = files.get(i);
      Result<HashCode> sum = sums.get(i);
      sum.failure()
          .ifPresentOrElse(
              cause -> listing.complain(file, Terminal.reason(cause)),
              () -> System.out.writeBytes(FileNames.line(sum.value(), file)));
    }
    return listing.hasComplained() ? 1 : 0;
  }

  private static HashCode sha256(Path file) throws IOException {
    return MoreFiles.asByteSource(file, StandardOpenOption.READ, LinkOption.NOFOLLOW_LINKS)
        .hash(Hashing.sha256());
  }
}
