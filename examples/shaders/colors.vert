// A uniform is the same for all vertices, an attribute differs for each vertex,
// and a varying is interpolated across the triangle.
uniform mat4 projectionMatrix, modelViewMatrix;
uniform vec2 scale;
attribute vec3 position, color;
varying vec3 vColor;

void main() {
    vColor = color;
    vec4 scaled = vec4(position.xy * scale, position.z, 1.0);
    gl_Position = projectionMatrix * modelViewMatrix * scaled;
}
