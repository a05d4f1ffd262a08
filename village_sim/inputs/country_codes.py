"""Names and codes of countries that ISO 3166 does not list."""

# Olympic codes that differ from the ISO code. BRN alone means something else in ISO: Brunei.
OLYMPIC_CODES = dict(
    pair.split(":")
    for pair in """
    ALG:DZA ANG:AGO ANT:ATG ARU:ABW ASA:ASM BAH:BHS BAN:BGD BAR:BRB BER:BMU BHU:BTN BIZ:BLZ
    BOT:BWA BRN:BHR BRU:BRN BUL:BGR BUR:BFA CAM:KHM CAY:CYM CGO:COG CHA:TCD CHI:CHL CRC:CRI
    CRO:HRV DEN:DNK ESA:SLV FIJ:FJI GAM:GMB GBS:GNB GEQ:GNQ GER:DEU GRE:GRC GRN:GRD GUA:GTM
    GUI:GIN HAI:HTI HON:HND INA:IDN IRI:IRN ISV:VIR IVB:VGB KOS:XKS KSA:SAU KUW:KWT LAT:LVA
    LBA:LBY LES:LSO LIB:LBN MAD:MDG MAS:MYS MAW:MWI MGL:MNG MON:MCO MRI:MUS MTN:MRT MYA:MMR
    NCA:NIC NED:NLD NEP:NPL NGR:NGA NIG:NER OAR:RUS OMA:OMN PAR:PRY PHI:PHL PLE:PSE POR:PRT
    PUR:PRI ROC:RUS RSA:ZAF SAM:WSM SEY:SYC SIN:SGP SKN:KNA SLO:SVN SOL:SLB SRI:LKA SUD:SDN
    SUI:CHE TAN:TZA TGA:TON TOG:TGO TPE:TWN UAE:ARE URU:URY VAN:VUT VIE:VNM VIN:VCT ZAM:ZMB
    ZIM:ZWE
    """.split()  # noqa: SIM905
)

# The first name of each is the one shown. Kosovo has no ISO code; XKS is the one JHU uses.
OTHER_NAMES = {
    "BES": ("Caribbean Netherlands", "Bonaire, Saint Eustatius and Saba"),
    "BRN": ("Brunei",),
    "CHN": ("China", "Mainland China", "PR China"),
    "CIV": ("Côte d'Ivoire", "Ivory Coast"),
    "COD": (
        "DR Congo",
        "Democratic Republic of the Congo",
        "Congo (Kinshasa)",
        "Congo, Dem. Rep.",
        "DRC",
    ),
    "COG": ("Congo", "Congo (Brazzaville)", "Congo, Rep."),
    "CPV": ("Cabo Verde", "Cape Verde"),
    "EGY": ("Egypt", "Egypt, Arab Rep."),
    "FLK": ("Falkland Islands",),
    "FRO": ("Faroe Islands", "Faeroe Islands"),
    "FSM": ("Micronesia", "Micronesia (country)", "Micronesia, Fed. Sts."),
    "GBR": ("United Kingdom", "UK", "Great Britain", "Britain"),
    "HKG": ("Hong Kong", "Hong Kong, China", "China, Hong Kong SAR", "Hong Kong SAR, China"),
    "IRN": ("Iran", "IR Iran", "Iran, Islamic Rep."),
    "KOR": ("South Korea", "Korea, South", "Republic of Korea", "Korea", "Korea, Rep."),
    "LAO": ("Laos", "Lao PDR"),
    "MAC": ("Macao", "Macau", "China, Macao SAR", "Macao SAR, China"),
    "MAF": ("Saint Martin",),
    "MKD": ("North Macedonia", "Macedonia"),
    "MMR": ("Myanmar", "Burma"),
    "MNP": ("Northern Mariana Islands", "Northern Mariana Islands (Commonwealth of the)"),
    "NLD": ("Netherlands", "Netherlands (Kingdom of the)", "Holland"),
    "PCN": ("Pitcairn Islands",),
    "PRK": ("North Korea", "Korea, North", "DPR Korea", "Korea, Dem. People's Rep."),
    "PSE": (
        "Palestine",
        "State of Palestine",
        "West Bank and Gaza",
        "Occupied Palestinian territory",
        "Occupied Palestinian territory, including east Jerusalem",
    ),
    "RUS": ("Russia", "Russian Olympic Committee", "Olympic Athletes from Russia"),
    "SHN": ("Saint Helena",),
    "SWZ": ("Eswatini", "Swaziland"),
    "SXM": ("Sint Maarten",),
    "TLS": ("Timor-Leste", "Timor", "East Timor"),
    "TUR": ("Türkiye", "Turkey"),
    "TWN": ("Taiwan", "Chinese Taipei"),
    "VAT": ("Holy See", "Vatican", "Vatican City"),
    "VEN": ("Venezuela", "Venezuela, RB"),
    "VGB": ("British Virgin Islands",),
    "VIR": ("US Virgin Islands", "United States Virgin Islands", "Virgin Islands"),
    "WLF": ("Wallis and Futuna", "Wallis and Futuna Islands"),
    "XKS": ("Kosovo", "XK", "XKS", "XKX", "OWID_KOS"),
    "YEM": ("Yemen", "Yemen, Rep."),
}

# Places with their own ISO code, and often their own team, that files list as provinces.
TERRITORIES = {
    "CHN": "HKG MAC TWN",
    "DNK": "FRO GRL",
    "FRA": "BLM GLP GUF MAF MTQ MYT NCL PYF REU SPM WLF",
    "GBR": "AIA BMU CYM FLK GGY GIB IMN JEY MSR PCN SHN TCA VGB",
    "NLD": "ABW BES CUW SXM",
    "NZL": "COK NIU TKL",
    "USA": "ASM GUM MNP PRI VIR",
}

# Sums of countries, ships and events, as patterns on a folded name.
NOT_COUNTRIES = (
    "world.*|global|(grand)?total|other|others|unknown|international|.*conveyance.*|.*income.*",
    "africa|asia(excl.*)?|europe|europeanunion.*|eueea.*|northamerica|southamerica|oceania",
    "antarctica|cruiseship|(diamond|grand)princess|mszaandam|.*olympics[0-9]*",
)
