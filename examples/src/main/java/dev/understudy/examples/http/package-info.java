/** A supervised pool behind a web server. */
@NullMarked
package dev.understudy.examples.http;

import org.jspecify.annotations.NullMarked;
