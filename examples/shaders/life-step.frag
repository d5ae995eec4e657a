// Computes one generation of Conway's Life. Red is 1 for a live cell, and green is a fading trail.
#iChannel0 "self"

vec4 cell(ivec2 at) {
    ivec2 size = ivec2(iResolution.xy);
    return texelFetch(iChannel0, (at + size) % size, 0);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    ivec2 at = ivec2(fragCoord);
    float around = -cell(at).r;
    for (int i = 0; i < 9; i++) around += cell(at + ivec2(i % 3, i / 3) - 1).r;
    uint noise = uint(at.x) * 2654435761u ^ uint(at.y) * 2246822519u;
    noise = (noise ^ noise >> 15) * 3266489917u;
    bool lives = iFrame == 0 ? noise >> 24 < 90u : around == 3.0 || around == 2.0 && cell(at).r > 0.5;
    fragColor = vec4(lives, max(float(lives), cell(at).g * 0.85), 0.0, 1.0);
}
