package dev.understudy.benchmarks.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** An installed JDK. */
record Jdk(Path home, int feature) {
  private static final Pattern VERSION = Pattern.compile("(?m)^JAVA_VERSION=\"(\\d+)");
  private static final Path MAC_HOME = Path.of("Contents", "Home");
  private static final int BASELINE = 17;
  private static final int VIRTUAL_THREADS = 21;
  private static final int WARNS_OF_UNSAFE = 24;

  static Jdk current() {
    return new Jdk(Path.of(System.getProperty("java.home")), Runtime.version().feature());
  }

  /** Returns this JDK if it has virtual threads, and otherwise the newest that can be found. */
  static Jdk preferred() {
    return current().feature >= VIRTUAL_THREADS
        ? current()
        : installed().stream().max(Comparator.comparingInt(Jdk::feature)).orElseThrow();
  }

  /** Returns the JDK with this version number or home directory. */
  static Jdk named(String name) {
    List<Jdk> installed = installed();
    return installed.stream()
        .filter(jdk -> name.equals(Integer.toString(jdk.feature)))
        .findFirst()
        .or(() -> at(Path.of(name)))
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "'%s' is neither the home of a JDK %s or later, nor one of the versions found: %s"
                        .formatted(
                            name,
                            BASELINE,
                            installed.stream().map(Jdk::feature).distinct().toList())));
  }

  /** Looks beside the running JDK, and in every variable whose name begins with JAVA_HOME. */
  private static List<Jdk> installed() {
    Path home = current().home;
    Path within = home.endsWith(MAC_HOME) ? MAC_HOME : Path.of("");
    Path shelf = home.resolve(home.endsWith(MAC_HOME) ? "../../.." : "..").normalize();
    Stream<Path> variables =
        System.getenv().entrySet().stream()
            .filter(variable -> variable.getKey().startsWith("JAVA_HOME"))
            .map(variable -> Path.of(variable.getValue()));
    try (Stream<Path> siblings = Files.list(shelf)) {
      Stream<Path> homes =
          Stream.concat(variables, siblings.sorted().map(dir -> dir.resolve(within)));
      return Stream.concat(Stream.of(current()), homes.flatMap(dir -> at(dir).stream())).toList();
    } catch (IOException e) {
      throw new UncheckedIOException("cannot look for JDKs in " + shelf, e);
    }
  }

  private static Optional<Jdk> at(Path home) {
    try {
      Matcher version = VERSION.matcher(Files.readString(home.resolve("release")));
      return Optional.of(new Jdk(home, version.find() ? Integer.parseInt(version.group(1)) : 0))
          .filter(jdk -> jdk.feature >= BASELINE && Files.isExecutable(jdk.java()));
    } catch (IOException notAJdk) {
      return Optional.empty();
    }
  }

  private Path java() {
    return home.resolve("bin").resolve("java");
  }

  /** Returns the command that runs a main class on this JDK, with the present class path. */
  ProcessBuilder command(List<String> flags, Class<?> main, List<String> arguments) {
    List<String> command = new ArrayList<>(List.of(java().toString()));
    if (feature >= WARNS_OF_UNSAFE) {
      command.add("--sun-misc-unsafe-memory-access=allow"); // JMH uses it
    }
    command.addAll(flags);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(arguments);
    return new ProcessBuilder(command);
  }
}
