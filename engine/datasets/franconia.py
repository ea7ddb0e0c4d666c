"""The files of the `franconia` data set, with their SHA-256."""

_PLACES = {"gauge_metadata.csv": "7a1dd99d0052ce58ec1a6dcc300ef3b23945fb760427e74cce5e767638d551b0"}

FILES = _PLACES | {
    "gauge_data/BadSteben.csv": "0a9d976d537ff44104d9a9e6dd6b0161c9031a0e1783518b1043216aab67d9d4",
    "gauge_data/Burgkunstadt.csv": "8feb5d663051d51103045ef965742e879e83f273fd877ffe7fd97f304114a5a6",
    "gauge_data/Creussen.csv": "317d2660867e3ec171e23eab0da6d2193c5dbf0509dde1da90dbbe3ba4b4af43",
    "gauge_data/Foeritztal.csv": "200b735952271e199bea44e80dbf6c29f0c13e888e52c4fa9c064168139d3fd9",
    "gauge_data/Itzgrund.csv": "aac65b56be1a80667515313ce4dfac11e7004c41cc9d86648fb26cb3c7d938ea",
    "gauge_data/Kronach.csv": "63f62c53e9b7bee2fcc26e16f7d56cf17bfc16058de2bf6d23938b52fdf90ccf",
    "gauge_data/Lautertal.csv": "31b276d99494322bfae9ab24ed3eeafa3f67a2fb3bb8669a53d7359a6c9cc89e",
    "gauge_data/Ludwigschorgast.csv": "32ce3580a58c7b858dc53a12cc7a810566ac8d21864c8f92b31740884031e6ff",
    "gauge_data/Ludwigsstadt.csv": "72f046dc09ed05f3aff969e4e481ee100d3febd88a66e67baa88754dfb1e60ec",
    "gauge_data/Neuhaus.csv": "7a5e1a0d32c84ff40ebc79131c4ef89fe6d714a874a41727540b0b87d663ae71",
    "gauge_data/Oberfranken.csv": "481c02d39524f4e517f08b09dd3c3f8fcbc95044fd2bda0ed22569751d20ef03",
    "gauge_data/Schesslitz.csv": "61a4ea51d3ee2d38107ebbf513afb892d50cfd60512f8512265732ce9e09c8ae",
    "gauge_data/Stammbach.csv": "302fe9cddc29a46d7ea341495c85f907b834ce8c164b09a8b2bb6dfcbee751b7",
    "gauge_data/Teuschnitz.csv": "3b97340bbf0c605d80c9d3b3902892d56e962c531d606c0a87c28f6e74ff1635",
    "gauge_data/Thurnau.csv": "d8762d38d515da81eba37e9922e4565b642406cf57bcb11b6961d264c6ced67d",
}
"""As they are published."""

PACKED = _PLACES | {"gauge_data.zip": "d9c9bf290308bfc9c362caa48b9fa875c3b6abbb5cea4a111a4f6eb6104ac091"}
"""The same, as PLUVISCOPE_DATA and a mirror may hold them."""
