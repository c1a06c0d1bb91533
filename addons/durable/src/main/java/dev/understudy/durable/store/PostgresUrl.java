package dev.understudy.durable.store;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import java.net.URLDecoder;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A JDBC URL with its passwords taken out, before a driver or a pool can log it. */
public final class PostgresUrl {
  private static final Pattern URL =
      Pattern.compile(
          "(?s)(?:jdbc:)?postgres(?:ql)?:(?://(?:([^/?]*)@)?([^/?@]*)/?)?([^?]*)(?:\\?(.*))?");
  private static final Pattern HOSTS =
      Pattern.compile("(?:(?:[\\w.-]*|\\[[\\w:.%]+])(?::\\d{1,5})?(?:,|$))+");

  private final String address;
  private final Map<String, String> properties = new LinkedHashMap<>();

  private PostgresUrl(String address) {
    this.address = address;
  }

  /** Reads the driver's form, and also {@code postgres://user:password@host/database}. */
  public static PostgresUrl parse(String url) {
    Matcher parts = URL.matcher(url.strip());
    checkArgument(
        parts.matches()
            && (parts.group(2) == null || HOSTS.matcher(parts.group(2)).matches())
            && parts.group(3).chars().noneMatch(c -> "@;&=/".indexOf(c) >= 0),
        "that is no URL for PostgreSQL; the form is"
            + " jdbc:postgresql://host:5432/database?user=name&password=secret, with special"
            + " characters percent-encoded");
    String hosts = parts.group(2) == null ? "" : "//" + parts.group(2) + "/";
    PostgresUrl result = new PostgresUrl("jdbc:postgresql:" + hosts + parts.group(3));
    if (parts.group(1) != null) {
      List<String> login =
          Splitter.on(':').limit(2).splitToList(parts.group(1).replace("+", "%2B"));
      result.properties.put("user", decode(login.get(0)));
      if (login.size() == 2) {
        result.properties.put("password", decode(login.get(1)));
      }
    }
    if (parts.group(4) != null) {
      for (String parameter : Splitter.on('&').omitEmptyStrings().split(parts.group(4))) {
        List<String> pair = Splitter.on('=').limit(2).splitToList(parameter);
        result.properties.put(pair.get(0), pair.size() == 2 ? decode(pair.get(1)) : "");
      }
    }
    String user = result.properties.getOrDefault("user", "");
    checkArgument(
        !user.toLowerCase(Locale.ROOT).contains("password="),
        "the URL's parameters must be separated by &");
    return result;
  }

  @SuppressWarnings("UnusedException") // the cause quotes the text
  private static String decode(String text) {
    try {
      return URLDecoder.decode(text, UTF_8);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("the URL has a % that begins no escape; write it as %25");
    }
  }

  /** Opens the database on a pool that ends with it. */
  public Database open(StoreSettings settings) throws SQLException {
    return Pools.open(address, properties, settings);
  }

  @Override
  public String toString() {
    return address;
  }
}
